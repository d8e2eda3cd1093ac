import { createHash } from "node:crypto";
import { MAX_LABEL_LENGTH, tidyLabel } from "./label-forms.js";
import { fillTemplate, fixedText, slot, templatePattern } from "./placeholders.js";
import { type Config, STATUS_STATES, type StatusState } from "./schema.js";

const HASH_LENGTH = 8;
const DEFAULT_FORMS = new RegExp(`^backport-(?:${STATUS_STATES.join("|")})/\\S+$`, "i");

/** The label for a backport's state, or undefined where the repository wants none. */
export function statusLabel(
  state: StatusState,
  target: string,
  { status_labels: labels }: Config,
): string | undefined {
  const custom = typeof labels === "object" ? labels[state] : undefined;
  if (labels === false || custom === false) return undefined;
  const template = custom ?? `backport-${state}/${slot("target_branch")}`;
  const room = MAX_LABEL_LENGTH - fixedText(template).length;
  return fillTemplate(template, { target_branch: shorten(target, room) });
}

/** The default forms always count, since they stay on pull requests after a change of setting. */
export function isStatusLabel(label: string, { status_labels: labels }: Config): boolean {
  const tidy = tidyLabel(label);
  if (DEFAULT_FORMS.test(tidy)) return true;
  return Object.values(typeof labels === "object" ? labels : {}).some(
    (template) =>
      template && templatePattern(tidyLabel(template), { target_branch: "\\S+" }, "i").test(tidy),
  );
}

// No branch name has a tilde, so a shortened name can't equal another branch's whole one.
function shorten(target: string, room: number): string {
  if (target.length <= room) return target;
  const hash = createHash("sha256").update(target).digest("hex").slice(0, HASH_LENGTH);
  const start = target.slice(0, room - HASH_LENGTH - 1).replace(/[\uD800-\uDBFF]$/, "");
  return `${start}~${hash}`;
}
