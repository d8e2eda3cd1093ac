import { distance } from "fastest-levenshtein";

/** The candidate that `word` most resembles, and whether it is close enough to be a slip. */
export function nearest(
  word: string,
  candidates: readonly string[],
): { name: string; isSlip: boolean } {
  const typed = letters(word);
  const ranked = candidates.map((name) => {
    const valid = letters(name);
    const edits = distance(typed, valid);
    // "labels" means "add_labels", although shorter keys are fewer edits away.
    const overlaps = typed.length > 3 && (valid.includes(typed) || typed.includes(valid));
    const score = edits / Math.max(typed.length, valid.length) - (overlaps ? 0.5 : 0);
    return { name, isSlip: edits <= 2, score };
  });
  return ranked.reduce((best, next) => (next.score < best.score ? next : best));
}

function letters(word: string): string {
  return word.toLowerCase().replace(/[\s_-]/g, "");
}
