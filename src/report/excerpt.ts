import type { HunkReport } from "../state/outcome.js";
import type { Conflicted } from "./choices.js";
import { describeKind, describeLockFile, describeProposal } from "./files.js";
import { code, counted, fence, visible } from "./markdown.js";

/** With the headline, the table and the folds, one hunk then fits in 25 lines. */
const LINES_A_HUNK = 11;
const FILES_SHOWN = 3;

/** What a reader needs before choosing: the first hunk of the first few files. The rest is folded. */
export function renderExcerpt({ target, files }: Conflicted): string[] {
  return files.slice(0, FILES_SHOWN).map((file) => {
    const [hunk] = file.hunks;
    const lock = file.methods.length === 0 && describeLockFile(file);
    if (lock) return `**${code(file.path)}**: ${lock}`;
    if (!hunk) {
      const proposal = file.methods.length > 0 ? ` Proposed: ${describeProposal(file)}.` : "";
      return `**${code(file.path)}** (${describeKind(file, target)}).${proposal}`;
    }
    const which = file.hunkCount > 1 ? `, the first of ${file.hunkCount} conflicts` : "";
    return `**${code(file.path)}**, line ${hunk.line}${which}:\n${fence(linesOf(hunk, target).join("\n"), "diff")}`;
  });
}

function linesOf({ target: own, change, proposal }: HunkReport, target: string): string[] {
  const indented = (lines: string[]): string[] => lines.map((line) => ` ${line}`);
  const parts: [string, string[]][] = [
    [`${visible(target)} has${own.length > 0 ? "" : " nothing here"}`, indented(own)],
    ["this pull request changes", change],
  ];
  if (proposal)
    parts.push([
      `the bot proposes${proposal.chosen.length > 0 ? "" : " nothing here"}`,
      indented(proposal.chosen),
    ]);
  // The longest part gives up a line, until all fit.
  const room = parts.map(([, lines]) => lines.length);
  while (room.reduce((sum, lines) => sum + lines) > LINES_A_HUNK - parts.length) {
    const most = Math.max(...room);
    room[room.lastIndexOf(most)] = most - 1;
  }
  return parts.flatMap(([title, lines], index) => {
    const kept = room[index] ?? 0;
    // In the change, the first line that it edits matters more than those above it.
    const edited = lines === change ? lines.findIndex((line) => /^[-+]/.test(line)) : 0;
    const start = Math.max(Math.min(edited, lines.length - kept), 0);
    const more =
      kept < lines.length ? ` (${counted(lines.length - kept, "more line")} below the fold)` : "";
    return [`# ${title}${more}:`, ...lines.slice(start, start + kept)];
  });
}
