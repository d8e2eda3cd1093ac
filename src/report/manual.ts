import { lockFileAt } from "../merge/proposals/dependencies/lock-files.js";
import type { FileReport, Recipe } from "../state/outcome.js";
import { fence, paragraphs, pullLinks, visible } from "./markdown.js";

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
  { branch, title, sources, fetch, pick, grafts = [] }: Recipe,
  target: string,
  repositoryUrl: string,
  conflicting: Pick<FileReport, "path" | "kind">[] = [],
): string {
  const regenerate = regenerationOf(conflicting);
  const start = [
    ["git", "fetch", "origin", `refs/heads/${target}`, ...fetch],
    ["git", "switch", "--no-track", "--create", branch, "FETCH_HEAD"],
    // For as long as the pick lasts, each of these merges has just the parent to pick it against.
    ...grafts.map((graft) => ["git", "replace", "--force", "--graft", ...graft]),
    ["git", "cherry-pick", "-x", ...pick],
  ];
  const resume = [
    ["git", "add", "--update"],
    ["git", "-c", "core.editor=true", "cherry-pick", "--continue"],
  ];
  const publish = [
    ...grafts.map(([commit]) => ["git", "update-ref", "-d", `refs/replace/${commit}`]),
    ["git", "push", "--set-upstream", "origin", `refs/heads/${branch}`],
    [
      ...["gh", "pr", "create", "--repo", repositoryUrl, "--base", target, "--head", branch],
      ...["--title", visible(title), "--body", `Backport of ${pullLinks(sources)}`],
    ],
  ];
  return paragraphs(
    "**By hand**, in a clone whose `origin` is this repository:",
    script(start),
    regenerate.length > 0 &&
      "When git stops at a lock file, resolve the other files first, and then regenerate it:",
    regenerate.length > 0 && script(regenerate),
    "Each time git stops, resolve the files that it names and go on, with `--skip` if the commit has become empty:",
    script(resume),
    "Then open the pull request:",
    script(publish),
  );
}

/** Each lock file starts from the target's version, since no tool can read one with markers. */
function regenerationOf(files: Pick<FileReport, "path" | "kind">[]): string[][] {
  const paths = new Set(files.flatMap(({ path, kind }) => (kind === "content" ? path : [])));
  // Sorted, `go.sum` comes before the `vendor` directory that is filled from it.
  const locks = [...paths].sort().flatMap((path) => {
    const lock = lockFileAt(path);
    // With no command to follow it, the checkout would only drop the change.
    return lock?.command.length ? { ...lock, path } : [];
  });
  if (locks.length === 0) return [];
  return [
    ["git", "--literal-pathspecs", "checkout", "HEAD", "--", ...locks.map(({ path }) => path)],
    ...locks.flatMap(({ directory, command, fills }) => {
      const commands = fills ? [command, ["git", "add", fills]] : [command];
      return directory ? [["cd", `./${directory}`], ...commands, ["cd", "-"]] : commands;
    }),
  ];
}

/** Each command runs only if the one before it worked. */
function script(commands: string[][]): string {
  return fence(commands.map((words) => words.map(shellWord).join(" ")).join(" &&\n"), "sh");
}
