import { SIDES } from "./choices.js";

/** One argument of a command. A quoted one is a branch name, whatever it says. */
export type Word = { text: string; isQuoted: boolean; followsComma: boolean };

const WORD =
  /"(?<exact>(?:[^"\\]|\\.)+)"|(?<ticks>`{1,3})(?<code>[^`]+)\k<ticks>|['‘“](?<quoted>[^'’”\s][^'’”]*)['’”]|(?<comma>[,;，、])|[^\s,;，、]+/gsu;
const INVISIBLE = /[\u200B\u200E\u200F\u2060\uFEFF]/g;
/** A closing mark, emoji or :shortcode:. */
const DECORATION =
  /^(?:[.!?]|\p{Extended_Pictographic}|\p{Emoji_Modifier}|\u200D|\uFE0F|:[\w+-]+:)*$/u;
const CHOICE = new RegExp(`^[-–—]{1,2}(?:${SIDES.join("|")})$`, "i");
const COURTESY = /^(?:please|pls|plz|thanks|thx|too)$/i;

/** Words that sentences need and branches are not named. */
const PROSE = new Set(
  `a about after again all also an are as at be because before branch branches but by can cancel could
  did do does doesn't don't done draft for from has have help i if in instead into is isn't it it's
  its later maybe my need needed needs no not now of on once only onto or our should since so
  than that the then these this to until was we when which why will with without would you`.split(
    /\s+/,
  ),
);

/** The words of a command's line, without courtesies and closing punctuation. */
export function splitWords(line: string): Word[] {
  const words: Word[] = [];
  let followsComma = false;
  let isPath = false;
  const add = (text: string, isQuoted: boolean): void => {
    words.push({ text, isQuoted, followsComma });
    followsComma = false;
  };
  for (const match of line.matchAll(WORD)) {
    const { exact, code, quoted, comma } = match.groups ?? {};
    const bare = match[0].replace(INVISIBLE, "");
    // A path may hold a space, or be called THANKS.
    isPath ||= CHOICE.test(words.at(-1)?.text ?? "");
    if (exact) add(exact.replace(/\\(["\\])/g, "$1"), true);
    else if (isPath && (code || bare === "THANKS")) add(code?.trim() ?? bare, true);
    else if (code) for (const name of code.trim().split(/,?\s+/)) add(name, true);
    else if (quoted) add(quoted, true);
    else if (comma || /^(?:and|&)$/i.test(bare)) followsComma = true;
    else if (bare.startsWith("<!--")) break;
    else if (!DECORATION.test(bare) && !COURTESY.test(withoutStop(bare))) add(bare, false);
  }
  const last = words.at(-1);
  if (last && !last.isQuoted) last.text = withoutStop(last.text);
  if (isWord(words.at(-2), "thank") && isWord(last, "you")) words.length -= 2;
  const end = words.at(-1);
  if (end && !end.isQuoted) end.text = withoutStop(end.text);
  return words;
}

export function isWord(word: Word | undefined, text: string): boolean {
  return word !== undefined && !word.isQuoted && word.text.toLowerCase() === text;
}

/** Whether an unquoted word is more likely part of a sentence than a branch name. */
export function isProse(text: string): boolean {
  return PROSE.has(text.toLowerCase().replace("’", "'")) || /^[^\p{L}\p{N}_]|[`"()!]/u.test(text);
}

/** Double quotes, because these commands are printed between backticks. */
export function quoteIfNeeded(name: string): string {
  const isPlain =
    /^\w(?:[\w./+-]*\w)?$/.test(name) && !isProse(name) && splitWords(name).length === 1;
  return isPlain ? name : `"${name.replace(/["\\]/g, "\\$&")}"`;
}

function withoutStop(text: string): string {
  return text.replace(/[.!?。]{1,3}$/, "");
}
