import { expect, it } from "vitest";
import { Api } from "../../src/github/api.js";
import { ObjectCache } from "../../src/github/object-cache.js";
import { listIssuesBy } from "../../src/github/plain-issues.js";
import { readRecentPulls } from "../../src/github/recent-pulls.js";
import { findRepository } from "../../src/github/repository.js";
import { readSources } from "../../src/github/sources.js";
import { range } from "../queue/support.js";
import { at, setup } from "../sandbox/setup.js";

async function withPulls(count: number) {
  const { sandbox, repo: home, root, bot } = await setup();
  for (const _ of range(count)) await home.recordMergedPull({ mergeCommit: root });
  const repo = await findRepository(
    { api: new Api(bot), cache: new ObjectCache() },
    at.owner,
    at.repo,
  );
  // The first number among a listing's variables is its size. The others name each pull request.
  const sizes: number[] = [];
  sandbox.requests.observe(({ request: { operation, body } }) => {
    const numbers = Object.values(body?.variables ?? {}).filter(Number.isInteger);
    sizes.push(operation === "RecentPulls" ? numbers[0] : numbers.length);
  });
  return { sandbox, home, repo, sizes, numbers: home.pulls.map(({ number }) => number) };
}

const numbersOf = (pulls) => pulls.map(({ number }) => number).sort((a, b) => a - b);

it.each(["timeout", "RESOURCE_LIMITS_EXCEEDED"] as const)(
  "halves a query after %s, and keeps the smaller size",
  async (failure) => {
    const { sandbox, repo, sizes, numbers } = await withPulls(30);
    sandbox.limits.graphqlPulls = 13;
    sandbox.faults.tooManyPulls = failure;
    expect(numbersOf(await readSources(repo, numbers))).toEqual(numbers);
    expect(sizes.splice(0)).toEqual([20, 10, 10, 10]);
    // None is recent, so the listing ends after one page, and the rest are read by number.
    expect(numbersOf(await readRecentPulls(repo, Infinity, numbers))).toEqual(numbers);
    expect(sizes).toEqual([50, 25, 13, 13, 13, 4]);
  },
);

it("goes on from the cursor when a later page times out", async () => {
  const { sandbox, home, repo, sizes, numbers } = await withPulls(60);
  for (const pull of home.pulls) pull.updatedAt = new Date(pull.number * 1000).toISOString();
  sandbox.faults.once(({ body }) => Boolean(body.variables.v2), { status: 504 });
  expect(numbersOf(await readRecentPulls(repo, 0))).toEqual(numbers);
  // The last request looks for those that were updated meanwhile.
  expect(sizes).toEqual([50, 50, 25, 25]);
});

it("lists issues past the last page that GitHub gives by number", async () => {
  const { sandbox, home, repo } = await withPulls(0);
  sandbox.limits.issuePages = 1;
  for (const _ of range(101)) home.openIssue({ title: "A", body: null, author: "maintainer" });
  home.openIssue({ title: "B", body: null, author: "contributor" });
  expect(numbersOf(await listIssuesBy(repo, "maintainer"))).toEqual(
    range(101).map((_, i) => i + 1),
  );
});
