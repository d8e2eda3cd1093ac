const FENCE = /^(?:`{3,}|~{3,})/;
const LINK = /\[([^[\]\n]{0,200})\]\((https?:\/\/[^\s()]{1,300})\)/g;
const REPEATS_ADDRESS = /#\d+|\bgh-\d+|\b[0-9a-f]{7,40}\b|https?:\/\/\S+/g;

/** The lines that the author means to say, trimmed and in lower case. */
export function proseOf(text: string): string[] {
  const lines = withoutHidden(text.toLowerCase().split(/\r\n?|\n/));
  return lines.map((line) => line.replace(LINK, openLink).trim());
}

/** The address decides, since a link that reads `#1` may lead to another repository. */
function openLink(_link: string, label: string, address: string): string {
  const words = label.replace(REPEATS_ADDRESS, "");
  // A label with no reference, such as "the rewrite", is only a name for the address.
  return `${words === label ? "" : words} ${address} `;
}

/** Comments and fences are read in one pass, since either hides the other's opening. */
function withoutHidden(lines: string[]): string[] {
  let fence: string | undefined;
  let inComment = false;
  return lines.map((line) => {
    const trimmed = line.trim();
    if (fence) {
      if (trimmed.startsWith(fence)) fence = undefined;
      return "";
    }
    if (!inComment) fence = fenceOpenedBy(trimmed);
    if (fence) return "";
    let shown = "";
    for (const part of line.split(/(<!--|-->)/)) {
      if (part === "<!--") inComment = true;
      else if (inComment) inComment = part !== "-->";
      else shown += part;
    }
    return shown;
  });
}

function fenceOpenedBy(line: string): string | undefined {
  const fence = FENCE.exec(line)?.[0];
  const isCodeSpan = fence?.startsWith("`") && line.includes("`", fence.length);
  return isCodeSpan ? undefined : fence;
}
