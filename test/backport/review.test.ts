import { expect, test } from "vitest";
import { reasonsToReview } from "../../src/backport/rules/review.js";
import { DEFAULT_CONFIG } from "../../src/config/schema.js";
import { REVIEW_REASONS } from "../../src/state/outcome.js";

const options = { draft: false, prerequisites: [] };
const demand = { request: "stands", options, isNeeded: true };
const origin = { pull: 1, branch: "main", isLasting: true, isKept: true, followUps: [] };
const merge = { isGitsPick: true, hasOneBase: true, isClean: true, cautions: [] };
const SAFE = {
  ...{ target: "v1", sources: [1], marker: {}, config: DEFAULT_CONFIG },
  ...{ demands: [demand], origins: [origin], merge, hasFailedReads: false },
};

// The second of each list has the fault, since every source must be sound.
const demanded = (fields) => ({ demands: [demand, { ...demand, ...fields }] });
const asked = (fields) => demanded({ options: { ...options, ...fields } });
const from = (fields) => ({ origins: [origin, { ...origin, ...fields }] });
const merging = (fields) => ({ merge: { ...merge, ...fields } });
const without = { choices: [{ side: "without", paths: ["migration"] }] };

const CONDITIONS = [
  ["the configuration is valid", { config: "broken" }, "broken-config"],
  [
    "it allows the target",
    { config: { ...DEFAULT_CONFIG, allowed_target_branches: ["v2"] } },
    "not-allowed",
  ],
  ["nobody has called it off", demanded({ request: "withdrawn" }), "withdrawn"],
  ["somebody has asked for it", demanded({ request: "none" }), "unrequested"],
  ["nothing was to be left out", asked(without), "not-as-asked"],
  ["no other pull request was to come along", asked({ prerequisites: [7] }), "not-as-asked"],
  ["the branch lacks the change", demanded({ isNeeded: false }), "needless"],
  ["no source was reverted", from({ revertedBy: "abc", isKept: false }), "reverted"],
  ["each source's branch still has it", from({ isKept: false }), "undone"],
  ["each source has reached a lasting branch", from({ isLasting: false }), "unreviewed-source"],
  ["it lacks no follow-up", from({ followUps: [{ name: 7, settledOn: ["v2"] }] }), "follow-up"],
  ["it holds no proposal or markers", { marker: { draft: { unsettled: 0 } } }, "draft"],
  ["no conflict was skipped", { marker: { hasLeftOut: true } }, "skipped"],
  ["no side was chosen", { marker: { hasChoices: true }, ...asked(without) }, "chosen"],
  ["its merge gives git's pick", merging({ isGitsPick: false }), "differs"],
  ["it has one merge base", merging({ hasOneBase: false }), "several-bases"],
  ["it merges cleanly", merging({ isClean: false }), "conflicts"],
  ["no sign says that the pick is wrong", merging({ cautions: [{ holdsBack: true }] }), "caution"],
  ["no read failed", { hasFailedReads: true }, "unknown"],
  ["the requests are known", { demands: undefined }, "unknown"],
  ["the target's history is known", demanded({ isNeeded: undefined }), "unknown"],
  ["the sources are known", { origins: undefined }, "unknown"],
  ["their branches' histories are known", from({ isKept: undefined }), "unknown"],
  ["its merge is known", { merge: undefined }, "unknown"],
];

test.each(CONDITIONS)("a backport merges unread only if %s", (_, otherwise, reason) => {
  expect(reasonsToReview({ ...SAFE, ...otherwise })).toEqual([reason]);
});

test.each([
  ["all is known and true", {}],
  ["a follow-up was dismissed", from({ followUps: [{ name: 7, settledOn: ["v1"] }] })],
  ["a changelog has a warning", merging({ cautions: [{ holdsBack: false }] })],
  ["it holds what `--with` named", { ...asked({ prerequisites: [7] }), sources: [7, 1] }],
])("there is no reason to review where %s", (_, facts) => {
  expect(reasonsToReview({ ...SAFE, ...facts })).toEqual([]);
});

test("each stored reason has a condition", () => {
  expect([...new Set(CONDITIONS.map((row) => row[2]))]).toEqual(REVIEW_REASONS);
});

test("what is known to be wrong comes before what is unknown", () => {
  const facts = { ...SAFE, origins: undefined, ...merging({ isGitsPick: false }) };
  expect(reasonsToReview(facts)).toEqual(["differs", "unknown"]);
});
