import { isStatusLabel, statusLabel } from "../../config/labels.js";
import { addLabels, removeLabel } from "../../github/issues.js";
import { type Progress, progressOf, type Row } from "../../state/status.js";
import { unlessRefused } from "../common/best-effort.js";
import { isOwn, isShared, WORKFLOW_SLUG } from "../common/bot.js";
import type { Pass } from "../common/pass.js";

const STATES: Progress[] = ["pending", "conflict", "done"];

/** Gives the source pull request one status label for each target. */
export async function syncStatusLabels(pass: Pass, rows: Row[], earlier: Row[]): Promise<void> {
  const { repo, pull, config, bot } = pass;
  const labelFor = (state: Progress | undefined, { target }: Row): string[] => {
    const label = state && statusLabel(state, target, config);
    return label ? [label] : [];
  };
  const wanted = rows.flatMap((row) => labelFor(progressOf(row), row));
  const ours = [...rows, ...earlier].flatMap((row) =>
    STATES.flatMap((state) => labelFor(state, row)),
  );

  // Where the comment was deleted, no row is left to say which targets had a label.
  for (const { label, isAdded, actor: author } of pull.labellings) {
    const isByBot =
      isOwn(bot, { author }) || (bot.slug === WORKFLOW_SLUG && isShared(bot, { author }));
    if (isAdded && isByBot && config.status_labels && isStatusLabel(label, config))
      ours.push(label);
  }

  const missing = wanted.filter((label) => !holds(pull.labels, label));
  if (missing.length > 0) await unlessRefused(pass, addLabels(repo, pull.number, missing));
  for (const label of pull.labels.filter((name) => holds(ours, name) && !holds(wanted, name))) {
    await unlessRefused(pass, removeLabel(repo, pull.number, label));
  }
}

/** GitHub's labels ignore case. */
function holds(labels: string[], label: string): boolean {
  return labels.some((name) => name.toLowerCase() === label.toLowerCase());
}
