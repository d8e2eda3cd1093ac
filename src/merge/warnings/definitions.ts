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
  /^(?:[a-z]+(?:\(\w+\))? ){0,4}(?:def|defp|defmodule|class|func|function\*?|fn|fun|sub|proc|interface|struct|enum|trait|module|namespace|object|type|message|service) ([\w$.:]*[\w$])(?! ?\*| \w+[;,(])/,
  /^impl\b(?:<[^>]*>)? ?([^{]*[^{ ])/,
  /^(?:describe|context|it|test|t\.Run)[( ]["'`]([^"'`]+)/,
  /^(?:export )?(?:const|let|var) ([\w$]+)(?=[ :].*[{[(>]$)/,
  /^(?:[\w$:<>,.[\]*&?]+ ){1,6}[*&]*([\w$:~]+) ?\((?:[^;]*$|.*\{.*\}$)/,
  /^([\w$-]+) ?\([^()"']*\)(?::[^=]+)? ?\{/,
];
const KEY = /^["']?([\w$@./-]+)["']? ?(?::(?: |$|=)|=|[<>~!]=)/;
const PROPERTY = /^["']?([\w-]+)["']?(?::| =>) .*[,{[]$/;
const ELEMENT = /^<([\w.:-]+)(?: [^>]*?\b(?:Include|name|id|key)="([^"]+)"|[^/]*>$)/;
const LIST_ITEM = /^- (?:name|id): (.+)/;
const VALUE =
  /^(?:(?:export|pub|public|private|static|final|readonly) )*(?:(?:const|let|var|val|# ?define) ([\w$]+)|(?:[\w<>[\]]+ )?([A-Z][A-Z\d_]+) ?(?::[^=]+)?=(?!=))/;
const IMPORT =
  /^(?:import\b|from \S+ import |# ?include\b|use |using [\w.]+;|require(?:_relative)?\b|(?:[\w.]+ )?"[\w./-]+"$)/;

/** The name of the function, class, key or element that the line opens. */
export function blockName(text: string, format: Format): string | undefined {
  if (format === "data") return nameIn(text, [KEY, ELEMENT, LIST_ITEM]);
  return STATEMENT.test(text) ? undefined : nameIn(text, BLOCKS);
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
  const name = nameIn(text, [VALUE, parent < 0 || format === "ini" ? KEY : PROPERTY]);
  return name ? [name] : [];
}

export function isImport(text: string): boolean {
  return IMPORT.test(text);
}

function nameIn(text: string, patterns: RegExp[]): string | undefined {
  const match = patterns.find((pattern) => pattern.test(text))?.exec(text);
  return match?.slice(1).filter(Boolean).join(".");
}
