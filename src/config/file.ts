import type { z } from "zod";
import { MAINTAINED_KEYS } from "./branch-values.js";
import { decodeText } from "./decode.js";
import { nearest } from "./nearest.js";
import { otherToolAdvice } from "./other-tools.js";
import type { ConfigProblem, Fault } from "./problem.js";
import { type Config, fileSchema, STATUS_STATES } from "./schema.js";
import { isEmpty } from "./values.js";
import { warningsAbout } from "./warnings.js";
import { readYaml, type YamlFile } from "./yaml.js";

export const MAX_CONFIG_BYTES = 32 * 1024;
const MAX_PROBLEMS = 20;

export type ConfigFile = {
  kind: "valid";
  name: string;
  /** This file's settings, over the defaults. */
  config: Config;
  /** The settings that the file names. An empty one asks for the default. */
  written: { key: keyof Config; line?: number; isEmpty: boolean }[];
  extends?: { value: string; line?: number };
  /** What is valid, but probably not what the writer meant. */
  warnings: ConfigProblem[];
};

export type Invalid = { kind: "invalid"; problems: ConfigProblem[] };

/** Reads one file. A foreign one may be private, so its problems do not repeat its keys. */
export function parseConfigFile(
  bytes: Buffer,
  { name, isForeign = false }: { name: string; isForeign?: boolean },
): ConfigFile | Invalid {
  const file = parseSettings(bytes, name, isForeign);
  if (file.kind === "valid") return file;
  const message = otherToolAdvice(decodeText(bytes.subarray(0, MAX_CONFIG_BYTES)));
  return message ? invalid(name, [{ message }]) : file;
}

function parseSettings(bytes: Buffer, name: string, isForeign: boolean): ConfigFile | Invalid {
  if (bytes.length > MAX_CONFIG_BYTES) {
    const message = `The file is over the limit of ${MAX_CONFIG_BYTES / 1024} KiB. Shorten it.`;
    return invalid(name, [{ message }]);
  }
  const yaml = readYaml(decodeText(bytes), keepRuleOrder);
  if (yaml.faults.length > 0) return invalid(name, yaml.faults);
  const data = yaml.data ?? {};
  if (typeof data !== "object" || Array.isArray(data)) {
    const message = "Write each setting as key: value, with a space after the colon.";
    return invalid(name, [{ line: yaml.lineOf([]), message }]);
  }

  // An unknown key stays in, even when empty, to be reported.
  const entries = Object.entries(data);
  const given = entries.filter(([key, value]) => !isEmpty(value) || !isKey(key));
  const parsed = fileSchema.safeParse(Object.fromEntries(given));
  if (!parsed.success) {
    const faults = parsed.error.issues.flatMap((issue) => faultsOf(issue, yaml, isForeign));
    return invalid(name, faults);
  }
  const { _extends, ...config } = parsed.data;
  return {
    kind: "valid",
    name,
    config,
    written: entries.flatMap(([key, value]) =>
      isKey(key) && key !== "_extends"
        ? [{ key, line: yaml.lineOf([key]), isEmpty: isEmpty(value) }]
        : [],
    ),
    extends: _extends ? { value: _extends, line: yaml.lineOf(["_extends"]) } : undefined,
    warnings: warningsAbout(config, Object.fromEntries(given)).map(({ key, message }) => ({
      file: name,
      line: yaml.lineOf([key]),
      message: `${key} ${message}`,
    })),
  };
}

export function invalid(file: string, faults: Fault[]): Invalid {
  const problems = faults
    .toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0))
    .slice(0, MAX_PROBLEMS)
    .map((fault) => ({ file, ...fault }));
  return { kind: "invalid", problems };
}

function isKey(key: string): key is keyof typeof fileSchema.shape {
  return Object.hasOwn(fileSchema.shape, key);
}

// An object moves integer keys to the front, and the first rule that matches must win.
function keepRuleOrder(key: string, parent: readonly PropertyKey[]): string {
  return parent[0] === "branches" && /^\d+$/.test(key) ? `^${key}$` : key;
}

function faultsOf(issue: z.core.$ZodIssue, yaml: YamlFile, isForeign: boolean): Fault[] {
  const { path } = issue;
  if (issue.code === "unrecognized_keys") {
    const inner = path[0] === "status_labels" ? STATUS_STATES : MAINTAINED_KEYS;
    const known = path.length === 0 ? Object.keys(fileSchema.shape) : inner;
    return issue.keys.slice(0, MAX_PROBLEMS).map((key) => {
      const { name, isSlip } = nearest(key, known);
      const shown = isForeign && !isSlip ? "" : ` "${key.slice(0, 60)}"`;
      const message = `Unknown key${shown}. The nearest valid key is "${name}".`;
      return { line: yaml.lineOf([...path, key]), message };
    });
  }
  if (issue.code === "invalid_union") {
    // The option that got past the value's type is the one that the writer meant.
    const meant = issue.errors.find((issues) =>
      issues.every((inner) => inner.path.length > 0 || !inner.code.startsWith("invalid_")),
    );
    const inner = meant?.map((each) => ({ ...each, path: [...path, ...each.path] }));
    if (inner) return inner.flatMap((each) => faultsOf(each, yaml, isForeign));
  }
  return [{ line: yaml.lineOf(path), message: `${String(path[0])} ${issue.message}` }];
}
