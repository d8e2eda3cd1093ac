import { isDeepStrictEqual } from "node:util";
import { type Invalid, invalid, parseConfigFile } from "../../config/file.js";
import { configSchema, DEFAULT_CONFIG } from "../../config/schema.js";
import { backportAction } from "./backport-action.js";
import { convertBackportrc } from "./backportrc.js";
import { anyMap, Conversion, NO_SETTINGS, type Omission } from "./conversion.js";
import { convertMergify, MERGIFY_KEYS } from "./mergify.js";
import { convertPatchback, PATCHBACK_KEYS } from "./patchback.js";
import { type Content, readContent } from "./read.js";
import { sorenlouvAction } from "./sorenlouv-action.js";
import { tibdexAction } from "./tibdex.js";
import { convertWorkflow, workflowSchema } from "./workflow.js";

const ACTIONS = [backportAction, sorenlouvAction, tibdexAction];
const GATES = ["require_labels", "skip_labels"] as const;
const BINDING = [...GATES, "allowed_source_branches"] as const;

export type SourceFile = { name: string; bytes: Buffer };

export type Imported = {
  kind: "imported";
  yaml: string;
  /** Whether `yaml` has any setting. */
  hasSettings: boolean;
  /** Whether the tool's labels do the same without `yaml`. */
  labelsAlreadyWork: boolean;
  notCarried: Omission[];
  differences: string[];
};

/** Converts another tool's files into one configuration. The content tells which tool it is. */
export function importConfig(files: SourceFile[]): Imported | Invalid {
  const result = new Conversion();
  const parts: Conversion[] = [];
  let hasJson = false;
  for (const file of files) {
    const content = readContent(file.bytes);
    if (Array.isArray(content)) return invalid(file.name, content);
    const message = convert(content, file, result);
    if (message) return invalid(file.name, [{ message }]);
    if (files.length > 1) {
      const alone = new Conversion();
      convert(content, file, alone);
      parts.push(alone);
    }
    hasJson ||= content.isJson;
  }
  if (result.needsBackportrc && !hasJson) {
    result.differ("The action also reads .backportrc.json. If you have one, import both together.");
  }
  noteDifferences(parts, result, result.needsBackportrc && hasJson && files.length === 2);
  noteGates(result, hasJson && files.length === 1);

  const yaml = result.toYaml();
  // Each setting has passed by itself, but together they may be past the size limit.
  const name = `${files.map((file) => file.name).join(" and ")}, once converted`;
  const checked = parseConfigFile(Buffer.from(yaml), { name });
  if (checked.kind === "invalid") return checked;
  for (const { message } of checked.warnings) result.differ(message);
  const { notCarried, differences } = result;
  const labelsAlreadyWork =
    result.hasBuiltInLabels &&
    !notCarried.some(({ key }) => key === "label_pattern") &&
    [...GATES, "branches" as const, "maintained_branches" as const].every(
      (key) => !result.get(key),
    );
  const hasSettings = yaml !== NO_SETTINGS;
  return { kind: "imported", yaml, hasSettings, labelsAlreadyWork, notCarried, differences };
}

/** Gives the reason if the file is none that can be converted. */
function convert(
  { data, isJson }: Content,
  file: SourceFile,
  result: Conversion,
): string | undefined {
  const workflow = workflowSchema.safeParse(data).data;
  if (workflow) return convertWorkflow(workflow, ACTIONS, result);
  const options = anyMap.safeParse(data).data ?? {};
  const hasAny = (keys: string[]): boolean => keys.some((key) => key in options);
  const isNamed = (tool: string): boolean =>
    new RegExp(`${tool}(?:/config)?\\.ya?ml$`).test(file.name);
  if (hasAny(MERGIFY_KEYS) || isNamed("mergify")) convertMergify(options, result);
  else if (hasAny(PATCHBACK_KEYS) || isNamed("patchback")) convertPatchback(options, result);
  else if (isJson) convertBackportrc(options, result);
  else return whyNot(data, file);
  return undefined;
}

function whyNot(data: unknown, { bytes, name }: SourceFile): string {
  if (data === null)
    return "The file is empty, so there is nothing to convert. Is it the right one?";
  return parseConfigFile(bytes, { name }).kind === "valid"
    ? "This is Backporter's own configuration, and needs no converting."
    : "This is neither a backport workflow, a .backportrc.json, nor Mergify's or Patchback's file. For other tools, see docs/migration.md.";
}

/** `isOneTool` means that the files complete each other, so one may leave a setting to the other. */
function noteDifferences(parts: Conversion[], result: Conversion, isOneTool: boolean): void {
  for (const key of configSchema.keyof().options) {
    const values = parts
      .filter((part) => !isOneTool || part.isGiven(key))
      .map((part) => part.get(key) ?? DEFAULT_CONFIG[key]);
    if (values.every((value) => isDeepStrictEqual(value, values[0]))) continue;
    result.differ(`The files differ in ${key}. One setting now holds for every backport.`);
  }
}

function noteGates(result: Conversion, isBackportrcAlone: boolean): void {
  const binding = BINDING.filter((key) => result.get(key));
  if (binding.length > 0) result.differ(`Commands are bound by ${binding.join(" and ")} too.`);
  else if (isBackportrcAlone && result.get("branches")) {
    result.differ(
      "Every label that matches branches asks. If one such as `backport:skip` should hold it back, import the workflow too, or set skip_labels.",
    );
  }
}
