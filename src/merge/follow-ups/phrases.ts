// The ways to say that a change is mended. They are matched against a few words on either side of
// a reference, in lower case, with one space between words and marks. `@` is another reference.

const oneOf = (words: string): string => `(?:${words.trim().split(/\s+/).join("|")})`;
const upTo = (count: number): string => `(?: [^ ,:@•]+){0,${count}}?`;

const FIX = oneOf("fix(?:es|ed|ing)? bugfix hotfix");
const FOLLOW_UP = oneOf(`
  follow(?:s|ing)?[-_\\s]?ups? follow[-\\s]on fix(?:es)?[-\\s]?ups? amend(?:s|ing|ment)? addendum
  corrects? correction repairs? mends? unbreaks? completes complements? supplements?`);
const FAULT = oneOf(`
  regressions? bugs? breakages? fall-?outs? oversights? mistakes? typos? errors? issues? problems?
  crash(?:es)? leaks? failures? races? left-?overs? omissions? flaws? defects? warnings?
  side[-\\s]effects? deadlocks? panics? thinkos?`);
const BROKE = oneOf("broke broken breaks regressed regresses");
const MISSED = oneOf("missed forgot forgotten overlooked omitted neglected");
const BY_MISTAKE = oneOf(`
  accidentally accidently mistakenly inadvertently incorrectly erroneously wrongly unintentionally`);
const PLACE = oneOf("in by with from since after via during as\\sof as\\spart\\sof");
/** As in "introduced by the new parser in #1". */
const THING = `(?:${upTo(6)} (?:in|of|from|\\())?`;

const BEFORE = [
  `${FOLLOW_UP}(?:${upTo(2)} (?:for|to|of|on|from|after)${THING})?`,
  `${FIX}${upTo(6)} (?:from|after|since|introduced|following)`,
  `${FAULT}(?: \\w+ed)? (?:from|since|after|due to)${THING}`,
  `(?:regressions?|fall-?outs?|left-?overs?|oversights?|typos?|mistakes?|bugs?|side[- ]effects?)(?: (?:in|of|by|with))`,
  `regression`,
  `(?:re-?)?(?:introduced|caused)(?: \\w+ly| back)? ${PLACE}${THING}`,
  `(?:${BROKE}|${MISSED})${upTo(4)} ${PLACE}${THING}`,
  `${BY_MISTAKE}${upTo(6)} ${PLACE}`,
  `(?:lost|missing|failing|fails|crashes|crashing|crept in|slipped in) (?:in|from|since|after|with)`,
  `bisected to|(?:introduced|caused|broken|regressed)-(?:by|in)|follow-?up-(?:for|to)`,
].map((phrase) => new RegExp(`(?<![^ ])(?:${phrase})$`));

/** With a bare number, these words close an issue. */
const BEFORE_A_CHANGE = new RegExp(`(?<![^ ])${FIX}(?: up)?(?:${upTo(5)} (?:for|to|in|of))?$`);

const AFTER = new RegExp(
  `^(?:, )?(?:which |that )?(?:(?:has|had|have|also|\\w+ly) )?(?:${BROKE}|${MISSED}|${BY_MISTAKE}|caus(?:ed|es)|(?:re-?)?introduce[ds]${upTo(4)} ${FAULT}|(?:was|is) (?:incomplete|incorrect|wrong|broken|buggy))(?![^ ])`,
);

/** Words that only say what kind of thing the reference is. */
const NAMING =
  /(?: (?:the|this|my|our|a|recent|previous|earlier|following|commits?|prs?|pull|requests?|changes?|patch|sha|[:(•]))+$/;
const NAMES_A_CHANGE = / (?:prs?|pull|commits?)\b/;
const DENIAL =
  /(?:^| )(?:not|no|never|nor|neither|\w+n't|unrelated|whether|if)(?: (?!but )[^ ,:()]+){0,3} $/;
const REVERT = /(?:^| )revert(?:s|ed|ing)?(?: of)?$/;

export interface Context {
  before: string;
  after: string;
  /** Whether the reference could be an issue. */
  isBareNumber: boolean;
}

export function saysMended({ before, after, isBareNumber }: Context): boolean {
  const spaced = ` ${before}`;
  const naming = NAMING.exec(spaced)?.[0] ?? "";
  const lead = spaced.slice(0, spaced.length - naming.length);
  if (REVERT.test(lead)) return false;
  const isChange = !isBareNumber || NAMES_A_CHANGE.test(naming);
  const phrases = isChange ? [...BEFORE, BEFORE_A_CHANGE] : BEFORE;
  const starts = phrases.flatMap((phrase) => phrase.exec(lead)?.index ?? []);
  if (starts.length > 0) return !starts.some((start) => DENIAL.test(lead.slice(0, start)));
  return AFTER.test(after);
}
