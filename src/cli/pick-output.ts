import { describeKind, describeProposal } from "../report/files.js";
import { counted, listed } from "../report/markdown.js";
import type { TargetResult } from "../standalone/pick.js";
import type { FileReport, HunkReport } from "../state/outcome.js";

const PATHS_SHOWN = 10;

/** A line that starts with the target, and then the diff or the conflicts. */
export function describeResult(result: TargetResult): string[] {
  const [summary, ...details] = linesOf(result);
  return [`${result.target}: ${summary}`, ...details];
}

function linesOf(result: TargetResult): string[] {
  switch (result.kind) {
    case "opened":
      return [`opened ${result.url}`, ...leftOut(result.leftOut), ...warnings(result.warnings)];
    case "draft":
      return [
        `opened a draft: ${result.url}`,
        ...result.files.map((file) => describeTask(file, result.target)),
        ...leftOut(result.leftOut),
        ...warnings(result.warnings),
      ];
    case "would-draft":
      return [
        `conflicts; would open a draft from ${result.branch}`,
        ...result.files.map((file) => describeTask(file, result.target)),
        ...leftOut(result.leftOut),
        ...diffLines(result.diff),
      ];
    case "exists":
      return [`already ${result.state}: ${result.url}`, ...lacks(result.leftOut)];
    case "clean":
      return [
        `applies cleanly; would open a pull request from ${result.branch}`,
        ...leftOut(result.leftOut),
        ...diffLines(result.diff),
      ];
    case "already-present":
      return ["already has the change", ...lacks(result.leftOut)];
    case "empty":
      return ["-X leaves nothing of the change"];
    case "all-skipped":
      return ["nothing is left to pick", ...leftOut(result.leftOut)];
    case "conflict":
      return [
        `conflict at ${result.commit.id} ${result.commit.subject}`,
        ...result.files.flatMap((file) => describeFile(file, result.target, result.commit.id)),
      ];
    case "no-branch": {
      const names = listed(result.candidates);
      if (result.isAmbiguous) return [`several branches spell this version: ${names}`];
      return [names ? `no such branch; the nearest: ${names}` : "no such branch"];
    }
    case "refused":
    case "failed":
      return [`${result.kind}. ${result.message}`];
  }
}

function leftOut(paths: string[]): string[] {
  return paths.length > 0 ? [`  Left out by skip_on_conflict: ${listed(paths, PATHS_SHOWN)}`] : [];
}

function lacks(paths: string[] | undefined): string[] {
  return paths ? [`  The branch lacks the change to ${listed(paths, PATHS_SHOWN)}`] : [];
}

function diffLines(diff: string | null): string[] {
  return diff?.split("\n").slice(0, -1) ?? ["  The diff is too large to show."];
}

function describeTask(file: FileReport, target: string): string {
  return file.methods.length > 0
    ? `  Review the proposal for ${file.path} (${describeProposal(file)})`
    : `  Finish ${file.path} (${describeKind(file, target)})`;
}

function warnings(texts: string[]): string[] {
  return texts.map((text) => `  Warning: ${text}`);
}

function describeFile(file: FileReport, target: string, firstCommit: string): string[] {
  const later = file.commit === firstCommit ? "" : `, later in ${file.commit}`;
  const hidden = file.hunkCount - file.hunks.length;
  return [
    `  ${file.path}${later} (${describeKind(file, target)})`,
    ...file.hunks.flatMap((hunk) => describeHunk(hunk, target)),
    ...(hidden > 0 ? [`    and ${counted(hidden, "more hunk")}`] : []),
  ];
}

function describeHunk({ line, target, change }: HunkReport, branch: string): string[] {
  return [
    `    At line ${line}, ${branch} has${target.length > 0 ? ":" : " nothing."}`,
    ...target.map((text) => `       ${text}`),
    "    The change is:",
    ...change.map((text) => `      ${text}`),
  ];
}
