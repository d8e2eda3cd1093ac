import { distance } from "fastest-levenshtein";

export type BranchMatch =
  | { kind: "branch"; name: string }
  | {
      kind: "no-branch";
      isAmbiguous: boolean;
      candidates: string[];
      nearMiss?: string | undefined;
    };

const MAX_CANDIDATES = 8;
const WORD = "(?:releases?|rel|stable|maint|maintenance|support|branch|lts)";
const SPELLED_VERSION = new RegExp(
  `^(?:${WORD}[-/_]?)?v?(\\d+(?:[._-]\\d+)*)(?:[._-]x)?(?:[-/_]${WORD})?$`,
  "i",
);
const LEADING_VERSION = new RegExp(`^(?:${WORD}[-/_]?)?v?(\\d+(?:[._-]\\d+)*)`, "i");
/** The words that tell one series of branches from another, each in its shortest spelling. */
const SERIES = /rel|stable|maint|support|lts/i;
const RELEASE_NAME =
  /^(?:(?:releases?|stable|maint|maintenance|lts)(?:$|\/|[-_]?(?:branch\W?)?v?\d|[-_](?:next|latest)$)|v?\d+(?:\.\d|[.-]x\b|-\d+-(?:x|stable)\b))/i;

/** The branch of that name; failing that, the one branch that spells the same version. */
export function matchBranch(name: string, branches: string[]): BranchMatch {
  if (branches.includes(name)) return { kind: "branch", name };
  const version = versionOf(name);
  const sameLetters = branches.filter((branch) => branch.toLowerCase() === name.toLowerCase());
  const spellings =
    sameLetters.length === 0 && version
      ? branches.filter((branch) => versionOf(branch) === version && isSameSeries(name, branch))
      : sameLetters;

  const [only] = spellings;
  if (only && spellings.length === 1) return { kind: "branch", name: only };
  const candidates = only ? spellings : nearestTo(name, branches);
  return {
    kind: "no-branch",
    isAmbiguous: only !== undefined,
    candidates: candidates.slice(0, MAX_CANDIDATES),
    nearMiss: only ? undefined : nearMissOf(name, branches),
  };
}

/** The branch that a mistyped name must mean. Another version is never a slip, since it may be cut later. */
function nearMissOf(name: string, branches: string[]): string | undefined {
  const digitsOf = (text: string): string => text.match(/\d+/g)?.join() ?? "";
  const most = Math.min(2, name.length / 4);
  return branches.find(
    (branch) =>
      digitsOf(branch) === digitsOf(name) &&
      distance(name.toLowerCase(), branch.toLowerCase()) <= most,
  );
}

/** The same for a name and for every branch that it can mean. */
export function spellingKey(name: string): string {
  return versionOf(name) ?? name.toLowerCase();
}

/** Such as `v1.2`, `release/next`, `stable` or `2.x-lts`. */
export function isReleaseName(name: string): boolean {
  return versionOf(name) !== undefined || RELEASE_NAME.test(name);
}

/** Not `1234`, `1.2-fix-crash` or `release/fix-typo`, which are as likely to be someone's work. */
export function isPlainReleaseName(name: string): boolean {
  if (/^v?\d{3,}$|^[a-z]+\/[a-z]+(?:[-_][a-z]+)+$/i.test(name)) return false;
  const startsWithVersion = /^v?\d/i.test(name);
  const isSeries = /^v?\d+(?:[._-](?:\d+|[xyz]|latest|stable|lts))+$/i.test(name);
  return versionOf(name) !== undefined || (startsWithVersion ? isSeries : RELEASE_NAME.test(name));
}

function versionOf(name: string): string | undefined {
  return SPELLED_VERSION.exec(name)?.[1]?.replace(/[_-]/g, ".");
}

/** `1.2` may mean `stable-1.2`, but whoever writes `release-1.2` may mean another branch. */
function isSameSeries(name: string, branch: string): boolean {
  const [one, other] = [name, branch].map((text) => SERIES.exec(text)?.[0].toLowerCase());
  return one === undefined || other === undefined || one === other;
}

/** Also the version of a name that goes on after it, such as `1.9.latest` or `30-x-y`. */
function leadingVersionOf(name: string): string | undefined {
  return isReleaseName(name) ? LEADING_VERSION.exec(name)?.[1]?.replace(/[_-]/g, ".") : undefined;
}

/** Release branches, and names that are a slip away. */
function nearestTo(name: string, branches: string[]): string[] {
  const wanted = leadingVersionOf(name) ?? name.toLowerCase();
  return branches
    .map((branch) => ({
      branch,
      edits: distance(wanted, leadingVersionOf(branch) ?? branch.toLowerCase()),
    }))
    .filter(({ branch, edits }) => leadingVersionOf(branch) || edits <= 2)
    .sort((a, b) => a.edits - b.edits || b.branch.localeCompare(a.branch, "en", { numeric: true }))
    .map(({ branch }) => branch);
}
