import { announcesFix, saysMended } from "./follow-ups/phrases.js";
import type { Reference, RepositoryName } from "./follow-ups/references.js";
import { BULLET, sentencesOf, type Token } from "./follow-ups/sentences.js";

/** Of commits, and of pull requests. Each may cost a request, and anyone can write a description. */
export const MAX_MENDED = 10;

/** Only so many words around a reference are read, which keeps the time linear. */
const WINDOW = 24;
const JOINS = new Set([",", "&", "(", ")", BULLET, "and", "or", "commit", "pr"]);

/**
 * The earlier changes that a commit message, title or description says that it mends or follows up.
 *
 * @example
 * mendedIn("Fixes #7, a regression from #1", repository); // { commits: [], pulls: [1] }
 */
export function mendedIn(
  text: string,
  repository: RepositoryName,
): { commits: string[]; pulls: number[] } {
  const sentences = sentencesOf(text, repository);
  const isFix = announcesFix(wordsOf(sentences.find((tokens) => tokens.length > 0) ?? []));
  const mended = sentences.flatMap((tokens) => mendedInSentence(tokens, isFix));
  const commits: string[] = [];
  const pulls = new Set<number>();
  for (const reference of mended) {
    if ("number" in reference && pulls.size < MAX_MENDED) pulls.add(reference.number);
    if (reference.kind !== "commit" || commits.length === MAX_MENDED) continue;
    const { id } = reference;
    if (!commits.some((known) => known.startsWith(id) || id.startsWith(known))) commits.push(id);
  }
  return { commits, pulls: [...pulls] };
}

function wordsOf(tokens: Token[]): string {
  return tokens.map((token) => (typeof token === "string" ? ` ${token}` : " @")).join("");
}

function mendedInSentence(tokens: Token[], isFix: boolean): Reference[] {
  return listsIn(tokens).flatMap(({ start, end, references }) => {
    const around = {
      before: wordsOf(tokens.slice(Math.max(start - WINDOW, 0), start)),
      after: wordsOf(tokens.slice(end, end + WINDOW)),
      isFix,
    };
    if (!saysMended({ ...around, isBareNumber: false })) return [];
    const takesNumbers = saysMended({ ...around, isBareNumber: true });
    return references.filter(({ kind }) => takesNumbers || kind !== "number");
  });
}

interface List {
  start: number;
  end: number;
  references: Reference[];
}

/** In "follow-up for #1, #2 and #3", the same words speak of all three. */
function listsIn(tokens: Token[]): List[] {
  const lists: List[] = [];
  let open: List | undefined;
  for (const [index, token] of tokens.entries()) {
    if (typeof token === "string") {
      if (!JOINS.has(token)) open = undefined;
      continue;
    }
    if (!open) {
      open = { start: index, end: index, references: [] };
      lists.push(open);
    }
    open.references.push(token);
    open.end = index + 1;
  }
  return lists;
}
