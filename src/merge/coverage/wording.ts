import type { Lines } from "../hunks.js";
import { common, isSubsequence, shareIn, without } from "./bags.js";
import type { Text, TextChange } from "./place.js";
import type { EditState } from "./state.js";
import { isLogic, isNumber, syntaxOf, TOKENIZERS, wordsOf } from "./tokens.js";

/** An edit's two sides, and what another version has in their place. */
type Versions = Record<"removed" | "added" | "own", Lines>;

/** Which side of the edit `own` is, in whatever wording. Undefined where it is neither. */
export function compareWords(
  { removed, added, own: all }: Versions,
  change: TextChange,
  other: Text,
): EditState | undefined {
  const own = relatedTo([...removed, ...added], all);
  const [newLines, oldLines] = [without(added, removed), without(removed, added)];
  const keepsOld = wordsOf(common(oldLines, own)).length > 0;
  const share = shareIn(newLines, all);
  const isInOrder = isSubsequence(syntaxOf(added), syntaxOf(all));
  if (share === 1) return keepsOld ? "altered" : isInOrder ? "adapted" : "reworded";
  if (wordsOf(common(newLines, all)).length > 0) {
    if (keepsOld) return "incomplete";
    if (without(all, added).length === 0) {
      const isAdapted = share > 0.5 && cannotStand(without(newLines, all), change, other);
      return isAdapted ? "reworded" : "incomplete";
    }
  }
  const tokenize = TOKENIZERS.find(
    (split) => split(removed).sort().join(" ") !== split(added).sort().join(" "),
  );
  if (!tokenize || own.length === 0) return undefined;

  const [old, current, there] = [tokenize(removed), tokenize(added), tokenize(own)];
  const [brought, dropped] = [without(current, old), without(old, current)];
  const kept = common(old, current);
  const extra = without(there, kept);
  const [gained, remaining] = [shareIn(brought, extra), shareIn(dropped, extra)];
  const isSameLine = shareIn(kept, there) >= 0.5;
  const surplus = without(extra, [...brought, ...dropped]);
  const addsLogic = own.length <= added.length && surplus.some(isLogic);
  if (brought.length === 0) {
    if (remaining > 0.5 || keepsOld) return "absent";
    if (!isSameLine) return undefined;
    return remaining === 0 && isInOrder && !addsLogic ? "adapted" : "reworded";
  }

  // A word that the edit keeps matters too, if another stands in its place.
  const replaced = surplus.length > 0 ? without(kept, there) : [];
  const missing = [...without(brought, extra), ...replaced];
  const isClose = gained >= 0.5 && gained >= remaining;
  if (!isClose && (dropped.length > 0 ? remaining > 0.5 : isSameLine)) return "absent";
  if (!isClose && !isSameLine) return undefined;
  if ([isLogic, isNumber].some((is) => missing.some(is) && surplus.some(is))) return "altered";
  const isExplained =
    !missing.some(isLogic) &&
    missing.length <= foreignNames({ missing, surplus, own }, change, other);
  if (!isClose || !isExplained || addsLogic || keepsOld) return "reworded";
  if (missing.length > 0) return "renamed";
  // The branch's line may lack words that the source's had before the edit.
  return isInOrder || isSubsequence(syntaxOf(all), syntaxOf(added)) ? "adapted" : "reworded";
}

/** Whether the lines use a name that the file has on the source's branch, and not on this one. */
function cannotStand(lines: Lines, { before }: TextChange, other: Text): boolean {
  const [old, there] = [new Set(wordsOf(before.lines)), new Set(wordsOf(other.lines))];
  const words = wordsOf(lines);
  return words.length === 0 || words.some((word) => old.has(word) && !there.has(word));
}

/** How many of the differing words are names that only one of the two branches uses in this file. */
function foreignNames(
  { missing, surplus, own }: Record<"missing" | "surplus" | "own", string[]>,
  { before, after }: TextChange,
  other: Text,
): number {
  if (missing.length === 0) return 0;
  const namesIn = (lines: Lines): Set<string> =>
    new Set(wordsOf(lines).filter((word) => !/^\d/.test(word)));
  const [old, current] = [namesIn(before.lines), namesIn(after.lines)];
  const elsewhere = namesIn(without(other.lines, own));
  return Math.max(
    missing.filter((word) => old.has(word) && !elsewhere.has(word)).length,
    surplus.filter((word) => elsewhere.has(word) && !current.has(word)).length,
  );
}

/** Where the place holds much else, only the lines that share words with the edit speak of it. */
function relatedTo(edit: Lines, own: Lines): Lines {
  if (own.length <= edit.length) return own;
  const words = new Set(wordsOf(edit));
  return own.filter((line) => {
    const its = wordsOf([line]);
    const shared = its.filter((word) => words.has(word)).length;
    return 2 * shared >= Math.min(its.length, words.size);
  });
}
