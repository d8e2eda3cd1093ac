import { expect, it } from "vitest";
import { at, refusal, setup } from "./setup.js";

it("shows no files of a pull request that is too large to diff", async () => {
  const { repo, ask } = await setup();
  const pull = await repo.openPull({ files: { x: "x" } });
  pull.isTooLargeToDiff = true;
  expect(
    await ask("pullRequest(number: 1) { changedFiles files(first: 1) { totalCount } }"),
  ).toEqual({
    pullRequest: { changedFiles: 0, files: null },
  });
});

it.each([
  ["a page", (size: number) => `pullRequests(first: ${size}) { nodes { number } }`],
  [
    "aliases",
    (size: number) =>
      Array.from({ length: size }, (_, i) => `p${i}: pullRequest(number: 1) { number }`).join(" "),
  ],
])("fails a query for too many pull requests, through %s", async (_, fields) => {
  const { sandbox, repo, ask } = await setup({ limits: { graphqlPulls: 2 } });
  await repo.openPull({ files: { x: "x" } });
  expect((await ask(fields(2))).errors).toBeUndefined();
  expect(await refusal(ask(fields(3)))).toMatch(/^502/);
  sandbox.faults.tooManyPulls = "RESOURCE_LIMITS_EXCEEDED";
  expect((await ask(fields(3))).errors[0]).toMatchObject({
    type: "RESOURCE_LIMITS_EXCEEDED",
    path: expect.arrayContaining(["repository"]),
  });
});

it("ends a file's history at a date", async () => {
  const { sandbox, repo, ask } = await setup();
  sandbox.advanceClock(7_200_000);
  const oid = await repo.commit({ files: { "README.md": "new\n" } });
  await repo.commit({ files: { other: "x" } });
  const since = new Date(Date.now() + 3_600_000).toISOString();
  const { object } = await ask(`object(expression: "main") { ... on Commit {
    history(first: 9, path: "README.md", since: "${since}") { nodes { oid } }
  } }`);
  expect(object.history.nodes).toEqual([{ oid }]);
});

it("refuses a deep page of issues by number, and gives it through the Link header", async () => {
  const { repo, bot } = await setup({ limits: { issuePages: 1 } });
  for (const title of "abc") repo.openIssue({ title, body: null, author: "maintainer" });
  const listing = { ...at, per_page: 1 };
  expect(await refusal(bot.issues.listForRepo({ ...listing, page: 2 }))).toMatch(/^422/);
  const issues = await bot.paginate(bot.issues.listForRepo, listing);
  expect(issues.map(({ title }) => title)).toEqual(["c", "b", "a"]);
});
