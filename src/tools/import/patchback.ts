import { slot } from "../../config/placeholders.js";
import { isEmpty } from "../../config/values.js";
import { type Conversion, NO_SUCH_SETTING } from "./conversion.js";
import { convertLabelPrefix } from "./label-prefix.js";

const DEFAULTS = {
  backport_label_prefix: "backport-",
  target_branch_prefix: "",
  backport_branch_prefix: "patchback/backports/",
};

export const PATCHBACK_KEYS = Object.keys(DEFAULTS);

export function convertPatchback(options: Record<string, unknown>, result: Conversion): void {
  const read = (key: keyof typeof DEFAULTS): string => {
    const value = options[key];
    if (isEmpty(value)) return DEFAULTS[key];
    if (typeof value === "string") return value;
    result.omit(key, "It is not text. Put it in single quotes.");
    return DEFAULTS[key];
  };
  const labelPrefix = read("backport_label_prefix");
  const branchPrefix = read("target_branch_prefix").trim();
  convertLabelPrefix({ labelPrefix, branchPrefix }, "target_branch_prefix", result);

  // The default has Patchback's name in it, so only a prefix that someone chose is kept.
  const prefix = read("backport_branch_prefix").trim();
  if (prefix !== DEFAULTS.backport_branch_prefix) {
    const name = `${prefix}${slot("target_branch")}/pr-${slot("pull_number")}`;
    result.set("branch_name", name, "backport_branch_prefix");
  }
  for (const key of Object.keys(options)) {
    if (!PATCHBACK_KEYS.includes(key)) result.omit(key, NO_SUCH_SETTING);
  }
  result.differ("A backport has Backporter's title, and the author is assigned to it.");
}
