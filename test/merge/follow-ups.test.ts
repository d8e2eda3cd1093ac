import { describe, expect, it } from "vitest";
import { MAX_MENDED, mendedIn } from "../../src/merge/follow-ups.js";

const url = "https://github.com/Acme/widget";
const repository = { url, owner: "Acme", name: "widget" };
const A = "1a2b3c4d5e6f";
const B = "9f8e7d6";
const FULL = "0123456789abcdef0123456789abcdef01234567";

function named(text) {
  const { commits, pulls } = mendedIn(text, repository);
  return [...commits, ...pulls];
}

describe("a follow-up", () => {
  it.each([
    [`net: free the buffer\n\nFixes: ${A} ("net: add a buffer")`, [A]],
    [`Fixes: ${A} ("fix a regression from #5")\nFixes: ${B} ('two')`, [A, B]],
    [`Fixes: ${A}\n(cherry picked from commit ${FULL})`, [A]],
    [`Follow-up for ${FULL}.`, [FULL]],
    [`Fixes a bug introduced by ${A}.`, [A]],
    [`Introduced in \`${A}\``, [A]],
    [`Commit ${A} ("core: tidy up") broke the build.`, [A]],
    [`Commit ${A} (core: tidy free()) moved the check, but forgot one caller.`, [A]],
    [`Since commit ${A}, the build fails on ARM.`, [A]],
    [`Broken since ${B}`, [B]],
    [`Fixes ${A} and #7`, [A]],
    ["This is a regression from #1", [1]],
    ["Fixes #7, a regression from #1", [1]],
    ["Fixes #7 (introduced in #1)", [1]],
    ["Regression: #1", [1]],
    ["Free the buffer\n\nRegression: #1\nFixes: #7", [1]],
    ["Fixes the #1 regression", [1]],
    ["Free the buffer\n\nFixes a regression introduced in 1.2.0 (#1)", [1]],
    ["Fixes a regression introduced in 1.2.0 (#1)", [1]],
    ["Fixes a regression introduced in 1.2.0 (#1) (#12)", [1]],
    ["Fixes a bug introduced in v1.2 by #1", [1]],
    ["Solve a problem introduced in Widget 7.0.6 (#1) with scripts", [1]],
    ["Broken since version 1.2 (#1).", [1]],
    ["Why does it crash? It is a regression from #1", [1]],
    ["Follow-up to #1\nCould you take a look?", [1]],
    ["Fix the build after #1", [1]],
    ["This fix depends on #2, and mends a bug introduced in #1", [1]],
    ["Amends #1", [1]],
    ["Fix the offset\n\nIn #1, we added a loop.", [1]],
    [`script: fix the separator\n\nCommit ${A} changed the options.`, [A]],
    ["Fix a few issues with the recent #1", [1]],
    [`This is a revised version of ${A}`, [A]],
    ["Fixes PR #1", [1]],
    ["A regression in PR 1", [1]],
    ["It was broken by the new parser in #1.", [1]],
    ["In #1, I mistakenly removed the lock.", [1]],
    ["#1 introduced a memory leak.", [1]],
    ["This was missed in #1", [1]],
    ["Fix a crash caused by #1 (#12)", [1]],
    ["The cache is not cleared after a regression from #1", [1]],
    ["Not caused by #2, but a regression from #1", [1]],
    ["Follow-up to #1, see #2", [1]],
    ["Follow-up to #1\nFixes #7", [1]],
    ["Follow-up to #3, #1 and #2", [3, 1, 2]],
    ["Follow-up to other/thing#3 and #1", [1]],
    [`Follow-up for ${A} ("one") and\n${B} ("two,\nwrapped").`, [A, B]],
    ["Follow-up to:\n\n- #1\n- #2\n\n#3 is next", [1, 2]],
    ["It mends a bug that was\r\nintroduced\r\nby #1.\r\n", [1]],
    [`**FOLLOW   UP**\tTO  ${A.toUpperCase()}`, [A]],
    ["Followup to GH-1 and acme/Widget#2", [1, 2]],
    [`Follow-up to acme/widget@${A}`, [A]],
    [`Fixes ${url}/pull/1.`, [1]],
    [`Follow-up to <${url}/pull/1/files#r5>`, [1]],
    [`Regression from ${url}/commit/${FULL}`, [FULL]],
    [`Follow-up to [#1](${url}/pull/1) and [the rewrite](${url}/pull/2)`, [1, 2]],
    [`Follow-up to #1 and ${FULL}. Amends #1 and ${FULL.slice(0, 8)}.`, [FULL, 1]],
    ["```\n<!--\n```\nFollow-up to #1", [1]],
    ["<!--\n```\n-->\nFollow-up to #1", [1]],
    ["- [ ] Follow-up to #2\n- [x] Follow-up to #1", [1]],
  ])("%j", (text, expected) => {
    expect(named(text)).toEqual(expected);
  });
});

describe("no follow-up", () => {
  it.each([
    "",
    "See #1",
    "Similar to #1",
    "Depends on #1",
    "Fixes #7",
    "Fixes: #7",
    "Closes #7, which caused a crash",
    "Fix regression #7",
    "Fix regression: #7",
    "Fixes the #7 crash",
    "Fix the #7 regression test",
    "Use the helper introduced in v1.2 by #1",
    "Is this a regression from #1?",
    "Regression from #1?",
    "Could it be caused by #1, or by the compiler?",
    "Fix should be merged after #1",
    "This fix needs to land after #1",
    "This fix depends on the helper introduced in #1",
    "The fix requires the helper from #1",
    `Fixes ${url}/issues/7`,
    "Fix a regression (#12)",
    "Fix the build after 1.2 (#12)",
    "Follow-up to the parser rewrite (#12)\n\nMore words.",
    `Fix the crash\n(cherry picked from commit ${FULL})`,
    "This is not a regression from #1",
    "It isn’t caused by #1",
    "I doubt whether #1 broke it",
    `Revert "Add a cache"\n\nThis reverts commit ${FULL}, which broke the build.`,
    `It was already fixed in ${A}`,
    "Add a second loop\n\nIn #1, we added a loop.",
    "Fix the offset\n\n#1 reported it. See #2, which added a test.",
    "Reverts acme/widget#1",
    "Use the helper introduced in #1",
    "Fix the test by using the helper from #1",
    "Fix a crash caused by an empty list, see #1",
    "Fix a regression.\n#1 has the details.",
    "Tests will come in a follow-up\n\n#1 has the plan.",
    "Tests are left for a follow-up PR: #9",
    "Since #1 we have a cache, so use it.",
    "<!-- Follow-up to #1 -->",
    "<!--\nFollow-up to #1",
    "```\nFollow-up to #1\n```",
    "~~~text\r\nFollow-up to #1\r\n~~~",
    "Follow-up to other/widget#1",
    `Follow-up to ${url}-next/pull/1`,
    "Follow-up to https://example.com/Acme/widget/pull/1",
    "Follow-up to [#1](https://github.com/other/thing/pull/1)",
    "Follow-up for abc123",
    `Follow-up for ${FULL}0`,
    "Follow-up to #0 and #99999999999",
    "Fix defaced pages",
  ])("%j", (text) => {
    expect(named(text)).toEqual([]);
  });
});

it("keeps the first ten of each kind", () => {
  const numbers = Array.from({ length: 1000 }, (_, index) => index + 1);
  const ids = numbers.map((number) => `abc${String(number).padStart(4, "0")}`);
  const text = `Follow-up to ${numbers.map((number) => `#${number}`).join(", ")}, ${ids.join(", ")}`;

  expect(mendedIn(text, repository)).toEqual({
    commits: ids.slice(0, MAX_MENDED),
    pulls: numbers.slice(0, MAX_MENDED),
  });
});

it.each(["[", "a", " ", "a-", "fix ", "the ", "#2 x ", "http://", `${A} ("`, "\n"])(
  "reads on after 65,000 characters of %j",
  (piece) => {
    expect(named(`${piece.repeat(65_000 / piece.length)}.\n\nAmends #1`)).toEqual([1]);
  },
);
