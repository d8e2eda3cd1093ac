import { type Format, isProse } from "./format.js";
import type { Line } from "./lines.js";

// Patterns for the start of a line whose spacing is evened out. They know no one language, so they
// only have to treat a line the same way in each version of a file.

/** Only this much of a line is matched, so that a crafted line is not slow. */
export const MATCHED_LENGTH = 200;

export const STATEMENT =
  /^(?:if|else|elif|for|foreach|while|do|switch|match|case|default|try|catch|except|finally|with|using|return|await|yield|throw|raise|assert|new|go|defer|not|and|or)\b/;

/** Each pattern's groups together give the name. */
const BLOCKS = [
  /^func \((?:\w+ )?\*?(\w+)[^)]*\) (\w+)/,
  /^(?:[a-z]+(?:\(\w+\))? ){0,4}(?:def|defp|defmodule|class|func|function\*?|fn|fun|sub|proc|interface|struct|enum|trait|module|namespace|object|type|message|service) (?:<[^>]*> )?(?:(\w+)<[^>]*>\.)?([\w$.:]*[\w$])(?! ?\*| \w+[;,(])/,
  /^impl\b(?:<[^>]*>)? ?([^{]*[^{ ])/,
  /^(?:describe|context|it|test|t\.Run)[( ]["'`]([^"'`]+)/,
  /^(?:export )?(?:const|let|var) ([\w$]+)(?=[ :].*[{[(>]$)/,
  /^(?:[\w$:<>,.[\]*&?]+ ){1,6}[*&]*([\w$:~]+) ?\((?:[^;]*$|.*\{.*\}$)/,
  /^create (?:or replace )?(?:table|view|function|type) (?:if not exists )?([\w."`]+)/i,
];
/** A name in capitals is a macro such as `TEST(Db, Save)`, whose arguments say what it defines. */
const METHOD = /^(?![A-Z_]+\()([\w$-]+) ?\((?:[^()]|\([^()]*\))*\)(?::[^=]+)? ?\{/;
export const CASE = /^(?:case .*|default):(?= \{$|$)/;
const OPENER = /^[^{})\]].*\{$/;
/** In `long count`, the type tells one overload from another, and the name does not. */
const PARAMETER_NAME = /(?:(?<=[\w>\]]) |(?<=[*&]))\w+(?=[,)])/g;
const KEY = /^["']?([\w$@./-]+)["']? ?(?::(?: |$|=)|=|[<>~!]=)/;
const PROPERTY = /^["']?([\w-]+)["']?(?::| =>) .*[,{[]$/;
const ELEMENT = /^<([\w.:-]+)(?: [^>]*?\b(?:Include|name|id|key)="([^"]+)"|[^/]*>$)/;
const LIST_ITEM = /^- (?:name|id): (.+)/;
const VALUE =
  /^(?:(?:export|pub|public|private|static|final|readonly) )*(?:(?:const|let|var|val|# ?define) ([\w$]+)|(?:[\w<>[\]]+ )?([A-Z][A-Z\d_]+) ?(?::[^=]+)?=(?!=))/;
const TYPED_VALUE = /^(?:[\w<>[\],.?]+ ){0,5}[\w<>[\].?]+ \**(\w+)(?: = |;$)/;
/** A manifest names each package once, whatever the version. */
const GO_MODULE = /^(?:require )?([\w./~-]+) v\d\S*(?: \/\/|$)/;
const GEM = /^(?:gem|pod|\w+\.add_\w*dependency)[ (]["']([^"']+)/;
const IMPORT =
  /^(?:import\b|from \S+ import |# ?include\b|use |using [\w.]+;|require(?:_relative)?\b|(?:[\w.]+ )?"[\w./-]+"$)/;

/**
 * The name of the function, class, key or element that the line opens. `header` is the line with its
 * wrapped parameters and its brace. Any other block, such as a CSS rule, goes by that text.
 */
export function blockName(text: string, header: string, format: Format): string | undefined {
  if (format === "data") return nameIn(text, [KEY, ELEMENT, LIST_ITEM, GO_MODULE]);
  if (STATEMENT.test(text)) return CASE.exec(text)?.[0];
  const name = nameIn(text, BLOCKS) ?? nameIn(header, [METHOD]);
  return name ?? (OPENER.test(header) ? (nameIn(text, [VALUE, KEY]) ?? header) : undefined);
}

/** What tells a function from its overloads: `(long)` for `void put(long key) {`. */
export function parametersOf(name: string, header: string): string {
  const rest = header.slice(header.indexOf(name.split(".").at(-1) ?? name));
  const list = isText(name) ? "" : (/^[^(]*(\([^)]*\)?)/.exec(rest)?.[1] ?? "");
  return list.replace(PARAMETER_NAME, "").replace(/(?<=\() |,? (?=\))/g, "");
}

/** Whether a block goes by its text, and so defines no name. */
export function isText(name: string): boolean {
  return /[{:]$/.test(name);
}

/** What a block should have only once: a definition, a heading, a key or an import. */
export function namesDefinedBy({ text: whole, parent, opens }: Line, format: Format): string[] {
  const text = whole.slice(0, MATCHED_LENGTH);
  // TOML's `[[tables]]` and XML's plain elements are the items of a list.
  if (opens) return /^\[\[|^<[^ ]*>$/.test(text) ? [] : [opens];
  if (isProse(format) || format === "data" || STATEMENT.test(text)) return [];
  if (format === "code" && isImport(text)) {
    const list = /^from \S+ import ([^(#]+)|^import (?:type )?\{([^}]+)\}/.exec(text);
    const names = (list?.[1] ?? list?.[2])?.split(",").map((item) => item.trim().split(" ").at(-1));
    return (
      names?.filter((name): name is string => Boolean(name) && name !== "*") ??
      (/[({]$/.test(text) ? [] : [text])
    );
  }
  const name = nameIn(text, [
    VALUE,
    GEM,
    TYPED_VALUE,
    parent < 0 || format === "ini" ? KEY : PROPERTY,
  ]);
  return name ? [name] : [];
}

export function isImport(text: string): boolean {
  return IMPORT.test(text);
}

function nameIn(text: string, patterns: RegExp[]): string | undefined {
  const match = patterns.find((pattern) => pattern.test(text))?.exec(text);
  return match?.slice(1).filter(Boolean).join(".");
}
