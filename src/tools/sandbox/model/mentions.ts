/** `owner` and `name` are absent from a bare `#1`. */
export interface Mention {
  owner: string | undefined;
  name: string | undefined;
  number: number;
}

// Regular expressions, because a Markdown parser would cost more than the rest of the request.
const FENCED = /^[ >]*((`|~)\2{2,})(?!\2)[^`\n]*\n[\s\S]*?(?:^[ >]*\1\2*[ \t\r]*$|(?![\s\S]))/gm;
const INDENTED = /(?:^|\n\n)(?:(?: {4}|\t).*(?:\n|$))+/g;
const SPAN = /(?<!`)(`+)(?!`)(?:(?!\n\n)[\s\S])*?(?<!`)\1(?!`)/g;
const HTML = /<!--[\s\S]*?-->|<(code|pre)\b[\s\S]*?<\/\1>/g;
const SHORT = /(?<![\w&/.-])(?:([\w-]+)\/([\w.-]+))?#(\d+)\b/g;
const LINK = /^\/([\w-]+)\/([\w.-]+)\/(?:pull|issues)\/(\d+)\b/;

/** The pull requests that `text` mentions outside code, by number or by a link under `siteUrl`. */
export function mentionsIn(text: string, siteUrl: string): Mention[] {
  const prose = [FENCED, INDENTED, SPAN, HTML].reduce(
    (rest, code) => rest.replace(code, "\n"),
    text.replaceAll("\r\n", "\n"),
  );
  const links = prose
    .split(siteUrl)
    .slice(1)
    .map((rest) => LINK.exec(rest));
  return [...prose.matchAll(SHORT), ...links]
    .filter((match) => match !== null)
    .map(([, owner, name, number]) => ({ owner, name, number: Number(number) }));
}
