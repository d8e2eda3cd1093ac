import { builtInTarget, tidyLabel } from "../../config/label-forms.js";
import { escapePattern } from "../../config/patterns.js";
import type { Conversion } from "./conversion.js";

/** For a tool whose labels are a prefix and then the branch's name, less `branchPrefix`. */
export function convertLabelPrefix(
  { labelPrefix, branchPrefix = "" }: { labelPrefix: string; branchPrefix?: string },
  from: string,
  result: Conversion,
): void {
  const sample = tidyLabel(`${labelPrefix}1`);
  if (branchPrefix === "" && builtInTarget(sample)?.name === "1") result.hasBuiltInLabels = true;
  else
    result.addRules([[`^${escapePattern(sample.slice(0, -1))}(.+)$`, `${branchPrefix}$1`]], from);
}
