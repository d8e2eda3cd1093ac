import type { Person } from "./commit.js";
import type { Sha } from "./objects.js";

// Git's rules for the lines that `cherry-pick -x` and `-s` add to a commit message.

const ORIGIN_PREFIX = "(cherry picked from commit ";
const GENERATED_PREFIXES = ["Signed-off-by: ", ORIGIN_PREFIX];
const TRAILER = /^[A-Za-z0-9-]+[ \t]*:/;

export function originLine(commit: Sha): string {
  return `${ORIGIN_PREFIX}${commit})`;
}

/** The commits that a message says it was picked from. */
export function originsOf(message: string): Sha[] {
  return message.match(/(?<=\(cherry picked from commit )[0-9a-f]{40}/g) ?? [];
}

/** The commits that a message says it reverts. `git revert --reference` shortens their ids. */
export function revertsOf(message: string): string[] {
  return (
    message.match(/(?<=\b(?:This reverts|Reverts?) commit |^Reverts:? )[0-9a-f]{7,40}\b/gim) ?? []
  );
}

export function trailer(key: "Signed-off-by" | "Co-authored-by", { name, email }: Person): string {
  const plain = (text: string): string => text.replace(/[<>\p{Cc}\u2028\u2029]/gu, "").trim();
  return `${key}: ${plain(name)} <${plain(email)}>`;
}

/** Adds lines to the message's trailers, or starts that paragraph where it has none. */
export function withTrailers(message: string, additions: string[]): string {
  const lines = tidy(message);
  const fresh = additions.filter((line, index) => index > 0 || line !== lines.at(-1));
  const gap = fresh.length === 0 || lines.length === 0 || endsInTrailers(lines) ? [] : [""];
  return `${[...lines, ...gap, ...fresh].join("\n")}\n`;
}

/** As `git stripspace`: no trailing spaces, and single blank lines between paragraphs only. */
function tidy(message: string): string[] {
  const lines = message.split("\n").map(trimSpace);
  const kept = lines.filter((line, index) => line !== "" || Boolean(lines[index - 1]));
  return kept.at(-1) === "" ? kept.slice(0, -1) : kept;
}

function trimSpace(line: string): string {
  let end = line.length;
  while (end > 0 && " \t\r".includes(line.charAt(end - 1))) end--;
  return line.slice(0, end);
}

/** The last paragraph is all trailers, or a quarter trailers with one that git wrote. */
function endsInTrailers(allLines: string[]): boolean {
  const lines = withoutClosingComments(allLines);
  const start = lines.lastIndexOf("");
  if (start < 0) return false;

  const count = { trailers: 0, others: 0, generated: 0 };
  let continuesTrailer = false;
  for (const line of lines.slice(start + 1)) {
    const isGenerated = GENERATED_PREFIXES.some((prefix) => line.startsWith(prefix));
    const isTrailer = isGenerated || TRAILER.test(line);
    if (/^[ \t\r]/.test(line) && continuesTrailer) continue;
    continuesTrailer = isTrailer;
    if (isGenerated) count.generated++;
    if (isTrailer) count.trailers++;
    else if (!line.startsWith("#")) count.others++;
  }
  const isMostlyTrailers = count.generated > 0 && count.trailers * 3 >= count.others;
  return isMostlyTrailers || (count.trailers > 0 && count.others === 0);
}

/** Git looks past closing comment lines and an old-style list of conflicts. */
function withoutClosingComments(lines: string[]): string[] {
  let end: number | undefined;
  let inConflictList = false;
  for (const [index, line] of lines.entries()) {
    inConflictList = line === "Conflicts:" || (inConflictList && /^(\t|#|$)/.test(line));
    if (line === "" || line.startsWith("#") || inConflictList) end ??= index || undefined;
    else end = undefined;
  }
  return lines.slice(0, end);
}
