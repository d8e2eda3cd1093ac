import { statusComment } from "../../../src/tools/demo/observe.js";
import { type Facts, isDone } from "./facts.js";

/** Where the words that people read, or the labels, say otherwise than the stored row. */
export function faultInWording(
  { change: { pull }, target, row }: Facts,
  hasLabels: boolean,
): string | false {
  const comment = statusComment(pull) ?? "";
  const hasDoneLabel = pull.labels.includes(`backport-done/${target}`);
  if (hasLabels && hasDoneLabel !== isDone(row)) return "the done label is wrong";
  if (!row || isDone(row)) return false;
  if (comment.startsWith("**Nothing is left to do")) return '"Nothing is left to do" is untrue';
  const cell = comment.split("\n").find((line) => line.startsWith(`| \`${target}\` |`)) ?? "";
  if (/no pull request is needed/i.test(cell)) return '"no pull request is needed" is untrue';
  const missing = row.outcome.kind === "partial" ? row.outcome.missing : [];
  const isShown = ({ path, line, hasMarkers }: (typeof missing)[number]): boolean =>
    cell.includes(path) && (hasMarkers || new RegExp(`\\b${line}\\b`).test(cell));
  return !missing.every(isShown) && "the row does not show a missing edit";
}
