// The ways to say that a change is mended. They are matched against the words on either side of a
// reference, in lower case, with a space before each word and mark. `@` is another reference.

export interface Context {
  before: string;
  after: string;
  /** `#7` could be an issue. */
  isBareNumber: boolean;
  /** Whether the first sentence of the text announces a fix. */
  isFix: boolean;
}

const oneOf = (words: string): string => `(?:${words.trim().split(/\s+/).join("|")})`;
const ending = (phrase: string): RegExp => new RegExp(` (?:${phrase})$`);
const starting = (phrase: string): RegExp => new RegExp(`^(?:${phrase})(?![^ ])`);

/** These start another thought, as in "fix the test by using the helper from #1". */
const TURN = oneOf("by using use see like as similar also and but so found noticed reported");
const upTo = (count: number): string => `(?: (?!${TURN} )[^ ,:@•]+){0,${count}}?`;

const FIX = oneOf("fix(?:es|ed|ing)? bugfix hotfix");
const FOLLOW_UP = oneOf(String.raw`
  follow(?:s|ing)?[-_\s]?ups? follow[-\s]on fix(?:es)?[-\s]?ups? amend(?:s|ing|ment)? addendum
  corrects correction repairs mends unbreaks? complements? supplements? continuation
  adjustments? revision revised\sversion`);
const FAULT = oneOf(String.raw`
  regressions? bugs? breakages? fall-?outs? oversights? mistakes? typos? errors? issues? problems?
  crash(?:es)? leaks? failures? races? left-?overs? omissions? flaws? defects? warnings? hangs?
  side[-\s]?effects? deadlocks? panics? thinkos? segfaults? overflows? vulnerability slowdown`);
/** A fault that is in a change, whereas "the crash in #7" is told of in an issue. */
const SLIP = oneOf(String.raw`
  regressions? fall-?outs? left-?overs? oversights? typos? mistakes? bugs? side[-\s]?effects?`);
const BROKE = oneOf("broke broken breaks breaking regressed regresses");
const MISSED = oneOf("missed forgot forgotten overlooked omitted neglected");
const BY_MISTAKE = oneOf(String.raw`
  accidentally accidently mistakenly inadvertently incorrectly erroneously wrongly unintentionally
  by\smistake by\saccident`);
const FAULTY = oneOf(String.raw`
  incomplete incorrect wrong broken buggy insufficient not\senough not\ssufficient`);
const FAILS = oneOf(String.raw`
  fails? failed failing crash(?:es|ed|ing) hangs? leaks? leaking segfaults? (?:not|\w+n't)\swork
  no\slonger\s(?:works?|builds?|compiles?) stopped\sworking`);
const PLACE = oneOf(String.raw`in at by with from since after via during as\sof as\spart\sof`);
/** Such as "v2", "version 1.2" or "Redis 7.0.6". */
const VERSION = String.raw`${upTo(1)} (?:v\d|\d+\.\d)[^ ]*`;
/** As in "introduced by the new parser in #1", or "introduced in v1.2 by #1". */
const THING = String.raw`(?:${upTo(6)} (?:in|of|from|\()|${VERSION}(?: by)?)?`;
const INTRODUCED = String.raw`(?:re-?)?introduce[ds](?: \w+ly| back)? ${PLACE}${THING}`;
const ANY = "(?: [^ @]+)*?";

const BEFORE = [
  `${FOLLOW_UP}(?:${upTo(2)} (?:for|to|of|on|from|after)(?:${upTo(3)} (?:prs?|pull request|commits?)|${THING}))?`,
  `${FIX}${upTo(6)} (?:from|after|since|following|(?:added|made|left) (?:in|by))`,
  String.raw`${FAULT}(?: (?!fixed)\w+ed)? (?:from|since|after|due to)${THING}`,
  `${FIX}${upTo(3)} ${FAULT} with`,
  `${SLIP} (?:in|of|by|with|(?:was )?added (?:in|by))`,
  `${FAULT}${upTo(3)} (?:exposed|surfaced|uncovered|triggered|created|started|appeared) ${PLACE}`,
  // A feature is introduced too, so the sentence must speak of a fault, or of "this".
  `(?:${FIX}|${FAULT}|${FAULTY})(?: [^ ]+)*? ${INTRODUCED}`,
  String.raw`(?:(?<=^ )|[(•] |(?:this|it|that|both)(?: (?:was|were|is|got|has|been|\w+ly))+ )${INTRODUCED}`,
  `caused ${PLACE}${THING}`,
  `(?:${BROKE}|${MISSED})${upTo(4)} ${PLACE}${THING}`,
  `${BY_MISTAKE}${upTo(6)} ${PLACE}`,
  `${FAILS}${upTo(4)} (?:since|after)`,
  "(?:lost|missing|left over|left out|crept in|slipped in) (?:in|from|by|since|after|with)",
  "(?:review|post-merge) (?:comments?|feedback) (?:in|on|from|for|of)",
  "bisected to|improves (?:up)?on|culprit(?: is| was)?|root cause is(?: that)?",
  "(?:introduced|caused|broken|regressed|regression)-(?:by|in|from)|follow-?up-(?:for|to)|breaking-commit",
].map(ending);

/** Before a bare number, these words name an issue. */
const BEFORE_A_CHANGE = ending(
  `${FIX}(?:${upTo(5)} (?:for|to|in|of))?|address(?:es)?|completes|regression`,
);
const BEFORE_AN_ISSUE = ending(`${FIX}|close[sd]?|resolve[sd]?|issues?|bugs?|reported in`);

const WENT_WRONG = `(?:${BROKE}|${MISSED}|${BY_MISTAKE}|failed to|caus(?:ed|es|ing)|(?:re-?)?introduce[ds]${upTo(4)} ${FAULT}|(?:was|is) ${FAULTY})`;
const AFTER = starting(
  [
    String.raw`(?: (?:[,)]|which|that|i|we|has|had|have|also|\w+ly))* ${WENT_WRONG}`,
    // "#1 moved the check, but forgot the caller."
    String.raw` (?:\w+ed|made)${ANY} (?:but|which|and)(?: (?:it|this|that|i|we|also|\w+ly))* (?:${WENT_WRONG}|did not|didn't)`,
  ].join("|"),
);
/** "Since #1, the build fails." */
const SINCE = ending("since|after");
const SYMPTOM = starting(`${ANY} (?:${FAILS}|${BROKE}|${BY_MISTAKE}|${FAULTY})`);

/** A fix that opens a sentence with what an earlier change did is telling where the fault came from. */
const SETS_THE_TIME = /^ (?:since|after|before|following)$/;
const OPENS = /^(?: (?:however|unfortunately|but|previously|recently|as|back|,))*(?: in)?$/;
const DID = starting(
  String.raw`(?: (?:,|i|we|has|have|also|\w+ly))* (?!fixed|reported|discussed|described|suggested|explained|mentioned)(?:\w+ed|made)`,
);
const ANNOUNCES_FIX = new RegExp(String.raw`\b(?:${FIX}|restore|regression|unbreak)\b`);

/** Words that only say what kind of thing the reference is. */
const NAMING =
  /(?: (?:the|this|my|our|a|recent|previous|earlier|parent|commits?|prs?|pull|requests?|changes?|patch|sha|[:(•]))+$/;
const NAMES_A_CHANGE = / (?:prs?|pull|commits?)\b/;
/** "Regression: #1" and "the #1 regression" name the cause, whereas "regression #7" is an issue. */
const REGRESSION_LABEL = /^(?: •)? regression :$/;
const ITS_REGRESSION = /^ regressions?(?! test)(?![^ ])/;
const OPENS_A_QUESTION = /^(?: •)? (?:is|was|did|does|has|can|could|might|why)(?![^ ])/;
const DENIAL = ending(
  String.raw`(?:not|no|never|nor|neither|\w+n't|unrelated|whether|if)(?: (?:a|an|the|really|actually|exactly|be|been|is|was|it|it's|this|think|to|${FAULT}))*`,
);
/** A revert, the origin of a copy, the change that does the mending, or one that must land first. */
const OTHER_RELATION = ending(
  [
    "revert(?:s|ed|ing)?(?: of)?",
    "(?:(?:cherry-)?picked|(?:back)?ported|copied|taken|extracted|split) from",
    "fixed (?:in|since|after)",
    "(?:in|for)(?: a| the)? follow[- ]?up",
    "(?:be (?:merged|landed|applied)|(?:should|must|to|please) (?:merge|land|go in))(?: only)? after",
    `(?:(?:depends|relies) on|requires)${upTo(4)} (?:from|(?:added|introduced) ${PLACE})`,
  ].join("|"),
);

export function announcesFix(title: string): boolean {
  return ANNOUNCES_FIX.test(title);
}

export function saysMended({ before, after, isBareNumber, isFix }: Context): boolean {
  const naming = NAMING.exec(before)?.[0] ?? "";
  const lead = before.slice(0, before.length - naming.length);
  const isAsked = after === " ?" || (OPENS_A_QUESTION.test(before) && after.endsWith(" ?"));
  if (isAsked || OTHER_RELATION.test(lead)) return false;

  const isCause = REGRESSION_LABEL.test(before) || ITS_REGRESSION.test(after);
  const isChange = !isBareNumber || isCause || NAMES_A_CHANGE.test(naming);
  const phrases = isChange ? [...BEFORE, BEFORE_A_CHANGE] : BEFORE;
  const starts = phrases.flatMap((phrase) => phrase.exec(lead)?.index ?? []);
  if (starts.length > 0) return !starts.some((start) => DENIAL.test(lead.slice(0, start)));
  if (DENIAL.test(lead) || (!isChange && BEFORE_AN_ISSUE.test(lead))) return false;
  if (isFix && (SETS_THE_TIME.test(lead) || (OPENS.test(lead) && DID.test(after)))) return true;
  return AFTER.test(after) || (SINCE.test(lead) && SYMPTOM.test(after));
}
