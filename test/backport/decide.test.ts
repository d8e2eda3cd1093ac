import { describe, expect, test } from "vitest";
import { decide, ignoredEvidence } from "../../src/backport/rules/decide.js";

const NOON = Date.parse("2026-01-01T12:00:00Z");
const HOUR = 3_600_000;
const OPTIONS = { draft: false, prerequisites: [] };

const label = { kind: "label", id: "label", name: "v1", at: NOON - HOUR, options: OPTIONS };
const command = { ...label, kind: "backport", id: "command", at: NOON + HOUR };
const bare = { ...command, name: undefined };
const force = { ...command, options: { ...OPTIONS, force: true } };
const cancel = { ...command, kind: "cancel" };

/** A request whose triggers were all answered, and one whose last trigger is new. */
const standing = (...triggers) => ({
  request: { target: "v1", triggers, options: triggers.at(-1)?.options ?? OPTIONS },
});
const asked = (...triggers) => ({ ...standing(...triggers), newTriggers: triggers.slice(-1) });
const withObstacle = (facts, obstacle) => ({ ...facts, request: { ...facts.request, obstacle } });
const CANCELLED = { kind: "cancelled", by: "maintainer" };
const cancelled = withObstacle(asked(cancel), CANCELLED);
const unrequested = { request: undefined };

const backport = (trust, state, more = {}) => ({
  ...{ number: 2, trust, state, isUntouched: trust === "own" },
  closedAt: state === "open" ? undefined : new Date(NOON).toISOString(),
  ...more,
});
const has = (...backports) => ({ backports });
const own = backport("own", "open");
const choice = { ...command, options: { ...OPTIONS, choices: [{ side: "ours", paths: [] }] } };
const stale = (isNews) => ({ stale: { pull: 2, paths: ["app.txt"], isNews } });
const draft = { ...own, isDraft: true, facts: { draft: { unsettled: 1 } } };
const merged = backport("own", "merged");
const closed = backport("own", "closed");
const third = (trust, state = "open") => backport(trust, state, { number: 3 });

const there = { presence: { kind: "on-branch", commit: "c", at: NOON } };
const thereBy = (one) => ({ presence: { ...there.presence, backport: one }, backports: [one] });
const reverted = { presence: { kind: "reverted", commit: "c", at: NOON } };
const revertedAfter = (one) => ({
  presence: { ...reverted.presence, backport: one },
  backports: [one],
});
const said = (kind, overruled = []) => ({
  reported: { outcome: { kind }, triggers: [], overruled },
});
const thereWithout = (hasChosenOmission) => ({
  presence: { ...there.presence, hasChosenOmission },
});
const inPart = {
  presence: { kind: "partial", commit: "c", at: NOON, missing: [{ path: "a.c", line: 3 }] },
};
const wasEmpty = { presence: { kind: "on-branch" } };
const bareChoice = (side, ...paths) => ({
  ...bare,
  options: { ...OPTIONS, choices: [{ side, paths }] },
});
const topic = { topic: { number: 7, branch: "feature", state: "open" } };

function factsOf(parts) {
  const usual = {
    newTriggers: [],
    presence: { kind: "absent" },
    backports: [],
    awaited: [],
    ...standing(label),
  };
  return Object.assign(usual, ...parts);
}

function stepFor(parts) {
  const step = decide(factsOf(parts));
  if (step.kind === "report") return step.outcome.kind;
  if (step.kind === "pick") return step.replaced ? "pick anew" : "pick";
  return step.backport ? `${step.kind} #${step.backport.number}` : step.kind;
}

const RULES = {
  "a request": [
    ["is picked", [asked(label)], "pick"],
    ["is picked when its comment is gone", [], "pick"],
    ["that is gone leaves no row", [unrequested, said("conflict")], "none"],
    ["that is ruled out says so", [withObstacle(asked(label), { kind: "refused" })], "refused"],
    [
      "from before the App does nothing",
      [withObstacle(standing(), { kind: "predates-app" })],
      "predates-app",
    ],
    [
      "that is ruled out anew says so",
      [withObstacle(standing(label), { kind: "gated" }), said("no-branch")],
      "gated",
    ],
    [
      "whose branch is gone says so",
      [withObstacle(standing(label), { kind: "no-branch" }), said("conflict")],
      "no-branch",
    ],
  ],
  "a change on the branch": [
    ["is done", [asked(label), there], "already-present"],
    ["is shown by the backport that brought it", [thereBy(merged)], "follow #2"],
    ["keeps that row when the label goes", [unrequested, thereBy(merged)], "follow #2"],
    ["needs no row if nobody asks", [unrequested, there], "none"],
    ["is done though a backport is open", [there, has(own)], "already-present"],
    ["is done though the comment says conflict", [there, said("conflict")], "already-present"],
    ["is picked with --force", [asked(force), there], "pick"],
    ["keeps the forced backport's row", [standing(force), there, has(own)], "follow #2"],
    [
      "keeps the forced conflict's row",
      [standing(force), there, said("conflict", ["on-branch c"])],
      "conflict",
    ],
    [
      "is not forced twice",
      [standing(force), thereBy(merged), said("backport", ["on-branch b"])],
      "follow #2",
    ],
    [
      "is done for an open backport whose label went",
      [unrequested, there, has(own)],
      "already-present",
    ],
    ["is picked with a bare --force", [asked({ ...force, name: undefined }), there], "pick"],
    ["is done for a command", [asked(command), thereWithout(false)], "already-present"],
    ["less what was chosen is picked for a command", [asked(command), thereWithout(true)], "pick"],
    [
      "less what was chosen stays for a bare command",
      [asked(bare), thereWithout(true)],
      "already-present",
    ],
    [
      "less what was chosen stays for a label",
      [asked(label), thereWithout(true)],
      "already-present",
    ],
    [
      "that reverts nothing yet waits for the backport that would bring it",
      [wasEmpty, { awaited: [2] }],
      "awaits-reverted",
    ],
    ["by an empty pick alone stays for a label", [asked(label), wasEmpty], "already-present"],
    ["by an empty pick alone stays for a command", [asked(command), wasEmpty], "already-present"],
  ],
  "a change that is on the branch in part": [
    [
      "is not done, and not picked for a label",
      [asked({ ...label, at: NOON + HOUR }), inPart],
      "partial",
    ],
    ["stays for a bare command", [asked(label, bare), inPart], "partial"],
    [
      "stays for a command from before it came",
      [asked({ ...command, at: NOON - HOUR }), inPart],
      "partial",
    ],
    ["is picked when a command names the target", [asked(label, command), inPart], "pick"],
    ["keeps the conflict that this met", [inPart, said("conflict", ["partial c"])], "conflict"],
    [
      "keeps the conflict that version 2 met",
      [inPart, said("conflict", ["on-branch c"])],
      "conflict",
    ],
    ["follows the backport of the rest", [inPart, has(own)], "follow #2"],
    ["is called cancelled after a cancel", [cancelled, inPart], "cancelled"],
  ],
  "a change that was reverted on the branch": [
    ["is not done, and not picked for the old label", [reverted], "reverted"],
    ["is not picked for a label that came before the revert", [asked(label), reverted], "reverted"],
    ["is not picked for a bare command", [asked(label, bare), reverted], "reverted"],
    ["is picked when a command names the target", [asked(label, command), reverted], "pick"],
    ["keeps the conflict that this met", [reverted, said("conflict", ["reverted c"])], "conflict"],
    [
      "shows a new backport that was closed",
      [reverted, has({ ...closed, closedAt: new Date(NOON + HOUR).toISOString() })],
      "follow #2",
    ],
    [
      "shows the revert over a backport that was closed before",
      [reverted, has({ ...closed, closedAt: new Date(NOON - HOUR).toISOString() })],
      "reverted",
    ],
    ["follows the new backport", [reverted, has(third("own"), merged)], "follow #3"],
    ["is done once it is back", [there, said("conflict", ["reverted c"])], "already-present"],
    [
      "is not done though its backport merged",
      [unrequested, revertedAfter(merged), said("backport")],
      "reverted",
    ],
    [
      "needs no row if it had none, and the request is gone",
      [unrequested, revertedAfter(merged)],
      "none",
    ],
    ["needs no row if nobody asked", [unrequested, reverted, said("already-present")], "none"],
    ["is called cancelled after a cancel", [cancelled, reverted], "cancelled"],
    ["is picked with a bare --force", [asked({ ...force, name: undefined }), reverted], "pick"],
    [
      "is not picked for a command from before the revert",
      [asked({ ...command, at: NOON - HOUR }), reverted],
      "reverted",
    ],
  ],
  "an open backport": [
    ["of the bot's is followed, however often asked", [asked(label, force), has(own)], "follow #2"],
    ["is followed when the label goes", [unrequested, has(own)], "follow #2"],
    ["of a writer's is followed", [asked(label), has(third("vouched"))], "follow #3"],
    ["of a writer's gives way to --force", [asked(force), has(third("vouched"))], "pick"],
    ["of the bot's comes before a writer's", [has(third("vouched"), own)], "follow #2"],
    ["of a stranger's holds nothing back", [asked(label), has(third("none"))], "pick"],
    ["of a stranger's needs no row of its own", [unrequested, has(third("equal"))], "none"],
    [
      "of a stranger's is followed if it is git's pick",
      [asked(label), has(third("equal"))],
      "follow #3",
    ],
    ["of a stranger's does not hide a closed one", [has(third("equal"), closed)], "follow #2"],
    ["of a stranger's does not hide a revert", [reverted, has(third("equal"))], "reverted"],
    ["of a stranger's gives way to --force", [asked(force), has(third("equal"))], "pick"],
    [
      "of a stranger's is followed for a first command",
      [asked(command), has(third("equal"))],
      "follow #3",
    ],
    ["of a stranger's stays followed", [has(third("equal")), said("backport")], "follow #3"],
    [
      "of a stranger's gives way to a command that knows of it",
      [asked(command), has(third("equal")), said("backport")],
      "pick",
    ],
  ],
  "a closed backport": [
    ["stays closed", [has(closed)], "follow #2"],
    ["stays closed for a bare command", [asked(label, bare), has(closed)], "follow #2"],
    ["is made anew for a later command", [asked(label, command), has(closed)], "pick"],
    [
      "is made anew for a new trigger in the same second",
      [asked({ ...command, at: NOON }), has(closed), said("backport")],
      "pick",
    ],
    [
      "stays closed for an old trigger in the same second",
      [standing({ ...command, at: NOON }), has(closed), said("backport")],
      "follow #2",
    ],
    [
      "is made anew for a command that came before its cancel was carried out",
      [asked({ ...command, at: NOON - HOUR }), has(closed), said("cancelled")],
      "pick",
    ],
    ["does not come back once it is asked past", [has(closed), said("conflict", [2])], "conflict"],
    ["of a stranger's ends no request", [has(third("none", "closed"))], "pick"],
    ["of a stranger's revives none", [has(third("none", "closed"), closed)], "follow #2"],
    [
      "stays closed for a trigger in the same second that a failed pass left unanswered",
      [asked({ ...command, at: NOON }), has(closed), said("retrying")],
      "follow #2",
    ],
    [
      "stays closed for a label that came before",
      [asked(label), has(closed), said("backport")],
      "follow #2",
    ],
    [
      "is made anew for a bare --force",
      [asked({ ...force, name: undefined }), has(closed)],
      "pick",
    ],
  ],
  "a cancel": [
    ["withdraws the request", [cancelled, said("conflict")], "cancelled"],
    ["closes an untouched backport", [cancelled, has(own)], "close #2"],
    [
      "leaves one that a person pushed to",
      [cancelled, has({ ...own, isUntouched: false })],
      "follow #2",
    ],
    ["leaves a person's own", [cancelled, has(third("vouched"))], "follow #3"],
    [
      "leaves one that was reopened since",
      [withObstacle(standing(cancel), CANCELLED), has(own)],
      "follow #2",
    ],
    ["does not undo a merge", [cancelled, thereBy(merged)], "follow #2"],
  ],
  "a source on a topic branch": [
    ["waits", [asked(label), topic], "awaits-topic"],
    ["goes ahead on a command", [asked(label, command), topic], "pick"],
    ["goes ahead once that has merged", [said("awaits-topic")], "pick"],
  ],
  "the last outcome": [
    ["stands if it is a conflict", [said("conflict")], "conflict"],
    ["stands if it is a refusal", [said("refused")], "refused"],
    ["is tried again for a new trigger", [asked(label, bare), said("conflict")], "pick"],
    [
      "is tried again when help has merged",
      [said("conflict"), { shouldRetryConflict: true }],
      "pick",
    ],
    ["is checked anew if it was an empty pick", [said("already-present")], "pick"],
    ["is tried again after a passing failure", [said("retrying")], "pick"],
    [
      "is checked anew if its backport was retargeted",
      [{ reported: { ...said("").reported, outcome: { kind: "refused", reason: "retargeted" } } }],
      "pick",
    ],
    ["stands if all of it was skipped", [said("all-skipped")], "all-skipped"],
  ],
  "an untouched backport": [
    ["is picked again when a merge has made it stale", [has(own), stale(true)], "pick anew"],
    ["is not picked again for the same staleness", [has(own), stale(false)], "follow #2"],
    ["stays if a person pushed", [has({ ...own, isUntouched: false }), stale(true)], "follow #2"],
    ["is picked again for a choice that names its target", [has(own), asked(choice)], "pick anew"],
    ["stays for a bare choice", [has(own), asked({ ...choice, name: undefined })], "follow #2"],
    [
      "that is stale is picked again for a command",
      [asked(bare), has(own), stale(false)],
      "pick anew",
    ],
    [
      "that is stale stays once the label is gone",
      [unrequested, has(own), stale(true)],
      "follow #2",
    ],
    [
      "that is stale stays while the request is ruled out",
      [withObstacle(standing(label), { kind: "gated" }), has(own), stale(true)],
      "follow #2",
    ],
    [
      "stays for a bare choice of a file's side",
      [has(own), asked(bareChoice("ours", "a"))],
      "follow #2",
    ],
    ["stays for a bare --without", [has(own), asked(bareChoice("without"))], "follow #2"],
    [
      "is picked again to leave a file out",
      [has(own), asked(bareChoice("without", "a"))],
      "pick anew",
    ],
    [
      "that holds choices is picked again for a bare one",
      [has({ ...own, facts: { hasChoices: true } }), asked(bareChoice("ours"))],
      "pick anew",
    ],
  ],
  "a draft": [
    ["stays as it is", [has(draft)], "follow #2"],
    ["is replaced for a new trigger", [asked(command), has(draft)], "pick anew"],
    ["is replaced when help has merged", [has(draft), { shouldRetryConflict: true }], "pick anew"],
    [
      "is not replaced once a person has pushed",
      [asked(command), has({ ...draft, isUntouched: false })],
      "follow #2",
    ],
    [
      "is not replaced once its proposal is approved",
      [asked(command), has({ ...own, facts: { draft: { unsettled: 0 } } })],
      "follow #2",
    ],
    [
      "with a proposal is replaced for a new trigger",
      [asked(command), has({ ...draft, facts: { draft: { unsettled: 0 } } })],
      "pick anew",
    ],
    [
      "with markers is replaced though it was marked ready",
      [asked(command), has({ ...draft, isDraft: false })],
      "pick anew",
    ],
  ],
};

describe.each(Object.entries(RULES))("%s", (_, rules) => {
  test.each(rules)("%s", (_name, parts, step) => expect(stepFor(parts)).toBe(step));
});

test("what was asked past is remembered only for as long as it is there", () => {
  expect(ignoredEvidence(factsOf([asked(command), reverted, has(closed)]))).toEqual([
    "reverted c",
    2,
  ]);
  expect(ignoredEvidence(factsOf([has(own), said("backport", ["partial c", 2])]))).toEqual([]);
});

test("a cancel asks past nothing, and --force past no merged backport", () => {
  expect(ignoredEvidence(factsOf([cancelled, reverted, has(closed)]))).toEqual([]);
  expect(ignoredEvidence(factsOf([asked(force), has(third("vouched", "merged"))]))).toEqual([]);
});

test("a missing branch's suggestion changes only when someone asks again", () => {
  const [old, fresh] = ["v1.0", "v1.1"].map((nearest) => ({ kind: "no-branch", nearest }));
  const reported = { outcome: old, triggers: [], overruled: [] };
  const outcomeFor = (request) =>
    decide(factsOf([withObstacle(request, fresh), { reported }])).outcome;
  expect([outcomeFor(standing(label)), outcomeFor(asked(command))]).toEqual([old, fresh]);
});
