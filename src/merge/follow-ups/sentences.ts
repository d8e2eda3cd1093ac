import { proseOf } from "./prose.js";
import { type Reference, type RepositoryName, referenceOf } from "./references.js";

/** A word, a punctuation mark, or a reference to a change. */
export type Token = string | Reference;

/** Stands for the start of a list's item. */
export const BULLET = "•";

const TOKEN =
  /https?:\/\/[^\s<>()[\]"'`*,;]{0,300}[\w/]|[\p{L}\d#]+(?:[-_./@#'’][\p{L}\d]+)*|[.!?;](?![\p{L}\d])|[,:()&]/gu;
/** A question mark ends a sentence too, but stays in it, since a question claims nothing. */
const FULL_STOP = /^[.!;]$/;
const ITEM = /^(?:[-*+]|\d{1,2}[.)])\s/;
const TRAILER = /^[a-z][a-z-]{0,30}:\s/;
/** A squash ends the title in its own number. After "introduced in 1.2", it may be the cause's. */
const OWN_NUMBER = /(?<!introduced in v?\d[\w.]{0,20} )\(#\d+\)$/;
const UNTICKED = /^[-*+]\s+\[ \]/;
/** As in the kernel's `SHA ("subject")`. The subject is the words of another commit. */
const QUOTED_SUBJECT =
  /(?<=\b[0-9a-f]{7,40})`?,?\s{0,9}(?:\(["“'].{0,200}?["”'](?:, [\d-]{10})?\)|\([\w/.-]{1,40}: (?:[^()]|\(\)){0,200}\)|"[^"]{0,200}")/gs;
const SPELLED_NUMBER = /\b(pr|pull request) (?=\d+\b(?!\.\d))/g;

export function sentencesOf(text: string, repository: RepositoryName): Token[][] {
  const [title = "", ...others] = proseOf(text);
  const lines = [title.replace(OWN_NUMBER, "."), ...others]
    .join("\n")
    .replace(QUOTED_SUBJECT, " ")
    .replace(SPELLED_NUMBER, "$1 #")
    .split("\n");
  const sentences: Token[][] = [[]];
  let last: Token | undefined;
  for (const line of lines) {
    if (UNTICKED.test(line)) continue;
    const isItem = ITEM.test(line);
    // After a colon, or between references, a list goes on.
    const goesOn = last === ":" || (isItem && typeof last === "object");
    if (TRAILER.test(line) || ((line === "" || isItem) && !goesOn)) sentences.push([]);
    if (isItem) sentences.at(-1)?.push(BULLET);
    for (const word of line.replace(ITEM, "").match(TOKEN) ?? []) {
      last = referenceOf(word, repository) ?? word.replace("’", "'");
      if (!FULL_STOP.test(word)) sentences.at(-1)?.push(last);
      if (FULL_STOP.test(word) || word === "?") sentences.push([]);
    }
  }
  return sentences;
}
