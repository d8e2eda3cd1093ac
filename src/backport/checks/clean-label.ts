import { isSameLabel } from "../../config/label-forms.js";
import { addLabels, removeLabel } from "../../github/issues.js";
import { unlessRefused } from "../common/best-effort.js";
import type { Pass } from "../common/pass.js";
import { claimsOf } from "../evidence/claims.js";

/** A typo elsewhere in the configuration must not leave the label on, so its name is recorded. */
export async function cleanLabelOf({
  config,
  problems,
  records,
  pull,
}: Pass): Promise<string | undefined> {
  return problems.length > 0
    ? (await records.cleanLabels(pull.number).read()).get("name")
    : config.clean_label;
}

/** Puts the label on or takes it off. Gives the pull request's labels as they are then. */
export async function keepCleanLabel(pass: Pass, isEarned: boolean): Promise<string[]> {
  const { repo, pull, records } = pass;
  const label = await cleanLabelOf(pass);
  const former = (await records.cleanLabels(pull.number).read()).get("name");
  if (former !== undefined && !isSameLabel(former, label ?? "")) {
    await unlessRefused(pass, removeLabel(repo, pull.number, former));
    await records.cleanLabels(pull.number).write([["name", undefined]]);
  }
  if (label === undefined) return pull.labels;
  const others = pull.labels.filter((one) => !isSameLabel(one, label));
  const hasLabel = others.length < pull.labels.length;
  if (isEarned) {
    await records.cleanLabels(pull.number).write([["name", label]]);
    if (!hasLabel) await unlessRefused(pass, addLabels(repo, pull.number, [label]));
    return [...others, label];
  }
  // On any other pull request, a person may use the same label for something else.
  const labelling = pull.labellings.findLast((one) => isSameLabel(one.label, label));
  if (!hasLabel || (claimsOf(pass, pull).length === 0 && !labelling?.actor.isBot))
    return pull.labels;
  await unlessRefused(pass, removeLabel(repo, pull.number, label));
  return others;
}
