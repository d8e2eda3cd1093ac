import { fence, paragraphs, visible } from "./markdown.js";
import type { Recipe } from "./outcome.js";

/** The source pull request, as far as a text must name it. */
export interface Source {
  number: number;
  repositoryUrl: string;
}

/**
 * One word for sh, bash, zsh and fish. Quotes and backslashes stand outside the single quotes,
 * because fish reads escapes inside them.
 */
export function shellWord(text: string): string {
  if (/^[\w./-][\w./=:+-]*$/.test(text)) return text;
  const parts = text.split(/(['\\])/);
  return (
    parts.map((part, index) => (index % 2 ? `\\${part}` : part && `'${part}'`)).join("") || "''"
  );
}

/** Commands to paste. They hold no `#` comments, which an interactive zsh would run. */
export function renderManual(
  { branch, title, fetch, pick }: Recipe,
  target: string,
  source: Source,
  expectsConflict: boolean,
): string {
  const start = [
    ["git", "fetch", "origin", `refs/heads/${target}`, ...fetch],
    ["git", "switch", "--no-track", "--create", branch, "FETCH_HEAD"],
    ["git", "cherry-pick", "-x", ...pick],
  ];
  const resume = [
    ["git", "add", "--update"],
    ["git", "-c", "core.editor=true", "cherry-pick", "--continue"],
  ];
  const publish = [
    ["git", "push", "--set-upstream", "origin", `refs/heads/${branch}`],
    [
      ...["gh", "pr", "create", "--repo", source.repositoryUrl, "--base", target, "--head", branch],
      ...["--title", visible(title), "--body", `Backport of #${source.number}`],
    ],
  ];
  const by = "**By hand**, in a clone whose `origin` is this repository:";
  if (!expectsConflict) return paragraphs(by, script([...start, ...publish]));
  return paragraphs(
    by,
    script(start),
    "Each time git stops, settle the files that it names, and go on:",
    script(resume),
    "Then open the pull request:",
    script(publish),
  );
}

function script(commands: string[][]): string {
  return fence(commands.map((words) => words.map(shellWord).join(" ")).join("\n"), "sh");
}
