import { decodeText } from "./decode.js";
import { CONFIG_PATHS, type FileLocation, parseExtends } from "./locations.js";
import { compileRule, inspectPattern } from "./patterns.js";
import { configSchema } from "./schema.js";
import { withinTime } from "./time-limit.js";

const TIME_LIMIT_MS = 100;
const DEFINE_LABELS = ["label_pattern", "branches"];
const OTHER_KEYS = Object.keys(configSchema.shape).filter((key) => !DEFINE_LABELS.includes(key));
const SCALAR =
  /'((?:[^']|'')*)'|"((?:[^"\\]|\\.)*)"|(?:^|(?<=:\s|[{,]))\s*([^\s'"#{][^#]*?)(?=:\s|\s#|,\s|\s*}?$)/g;

/** A guess from the label alone, for when no configuration is at hand. */
export function looksLikeARequest(label: string): boolean {
  return /backport|cherry.?pick|\d\.[\dx]/i.test(label);
}

/**
 * Whether files that do not load may mean one of the labels as a request. The fault can be in any
 * key or in the YAML itself, so each text outside the unrelated settings is tried as a pattern.
 */
export function mayDefineAny(files: Buffer[], labels: string[]): boolean {
  const matches = withinTime(TIME_LIMIT_MS, () =>
    files
      .flatMap((file) => patternsIn(decodeText(file)))
      .some((pattern) => labels.some((label) => compileRule(pattern).test(label))),
  );
  return matches?.value ?? true;
}

export function mayRequireDecision(file: Buffer): boolean {
  return /^require_decision:[ \t]*['"]?(?:true|yes|on)\b/im.test(decodeText(file));
}

/** Where a file that does not load says that it builds on another. */
export function extendedBy(file: Buffer, owner: string): FileLocation[] {
  const typed = /^_extends:[ \t]*['"]?([^\s'"]+)/m.exec(decodeText(file))?.[1];
  const base = typed ? parseExtends(typed) : undefined;
  if (!base) return [];
  const paths = base.path ? [base.path] : CONFIG_PATHS;
  return paths.map((path) => ({ owner: base.owner ?? owner, repo: base.repo, path }));
}

function patternsIn(text: string): string[] {
  return text
    .split(/^(?=\w)/m)
    .filter((setting) => !OTHER_KEYS.some((key) => setting.startsWith(`${key}:`)))
    .flatMap((setting) => setting.split(/\r?\n/))
    .flatMap((line) => [...line.matchAll(SCALAR)])
    .map(([, single, double, plain]) => single ?? double?.replaceAll("\\\\", "\\") ?? plain ?? "")
    .map((pattern) => ("error" in inspectPattern(pattern) ? startOf(pattern) : pattern));
}

/** Of a pattern that does not compile, the plain text that it starts with. */
function startOf(pattern: string): string {
  const start = /^\^?([\w /:-]+)/.exec(pattern)?.[1];
  return start ? `^${start}` : "^$";
}
