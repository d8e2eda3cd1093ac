import * as graphql from "graphql";
import { expect, it } from "vitest";
import { schema } from "../../src/tools/sandbox/graphql/schema.js";
import { githubSchema } from "../support/schemas/graphql.js";
import { git, refusal, setup } from "./setup.js";

/** Every claim that a schema makes about a type, one to a line. */
function claims(type: graphql.GraphQLNamedType | null | undefined): string[] {
  if (!type) return [];
  const input = (each: graphql.GraphQLArgument | graphql.GraphQLInputField) =>
    `${each.name}: ${each.type} = ${JSON.stringify(each.defaultValue)}`;
  const lines = [type.constructor.name];
  if (graphql.isEnumType(type)) lines.push(...type.getValues().map(({ name }) => name));
  if (graphql.isUnionType(type)) lines.push(...type.getTypes().map(String));
  if (graphql.isInputObjectType(type)) lines.push(...Object.values(type.getFields()).map(input));
  if (graphql.isObjectType(type) || graphql.isInterfaceType(type)) {
    lines.push(...type.getInterfaces().map((each) => `implements ${each}`));
    for (const { name, type: result, args } of Object.values(type.getFields())) {
      lines.push(
        `${name}: ${result} needs ${args.filter(graphql.isRequiredArgument).map(input).sort()}`,
      );
      lines.push(...args.map((argument) => `${name}(${input(argument)})`));
    }
  }
  return lines.map((line) => `${type.name} ${line}`);
}

it("has a schema that is a subset of GitHub's", () => {
  const types = Object.values(schema.getTypeMap()).filter(({ name }) => !name.startsWith("__"));
  const theirs = new Set(types.flatMap(({ name }) => claims(githubSchema().getType(name))));
  const ours = types.flatMap(claims);
  expect(ours).toContain("Repository refs(refPrefix: String! = undefined)");
  expect(ours.filter((line) => !theirs.has(line))).toEqual([]);
});

it("reads objects, with GitHub's losses", async () => {
  const { repo, root, ask, treeOf } = await setup({ limits: { blobTextBytes: 8 } });
  const raw = Buffer.from("z\xe9", "latin1");
  const oid = await repo.commit({
    files: [
      ["bom", "\ufeffa"],
      ["long", "0123456789"],
      ["nul", "\0"],
      [raw, raw],
    ],
    author: { name: "author", email: "a@example.com", date: "2020-01-01T00:00:00-03:30" },
    message: `${"x".repeat(80)}\n\nBody`,
  });
  const { commit, tree, none, errors } = await ask(`
    commit: object(expression: "${oid.slice(0, 8)}") { ... on Commit {
      messageHeadline author { date } tree { oid } parents(first: 2) { nodes { oid } }
      here: file(path: "src/a.txt") { name size } absent: file(path: "x") { oid }
    } }
    tree: object(expression: "HEAD:") { ... on Tree { entries {
      name nameRaw mode size object { ... on Blob { text isBinary isTruncated } }
    } } }
    none: object(expression: "refs/heads/main:x") { oid }`);
  expect(commit).toEqual({
    messageHeadline: `${"x".repeat(69)}…`,
    author: { date: "2020-01-01T00:00:00-03:30" },
    tree: { oid: treeOf(oid) },
    parents: { nodes: [{ oid: root }] },
    here: { name: "a.txt", size: 2 },
    absent: null,
  });
  expect(tree.entries.slice(1)).toMatchObject([
    { mode: 33188, size: 4, object: { text: "a", isTruncated: false } },
    { object: { text: "01234567", isTruncated: true } },
    { object: { text: null, isBinary: true } },
    { name: "src", mode: 16384 },
    { name: "z\ufffd", nameRaw: raw.toString("base64"), object: { text: "z\ufffd" } },
  ]);
  expect([none, errors]).toMatchObject([null, [{ type: "NOT_FOUND" }]]);
});

it("gives git's history and blame, and records pull requests when asked", async () => {
  const { repo, root, ask } = await setup();
  const edit = await repo.commit({ files: { "README.md": "one\n2\nthree\n" }, message: "Edit" });
  await repo.commit({ files: { other: "x" } });
  repo.associations.fallback = (oid) =>
    oid === edit ? { mergeCommit: oid, number: 7 } : undefined;
  const page = async (after: string) =>
    (
      await ask(`object(expression: "main") { ... on Commit {
        history(first: 1, path: "README.md" ${after}) {
          totalCount pageInfo { hasNextPage endCursor }
          nodes { oid associatedPullRequests(first: 5) { nodes { number title state } } }
        }
        blame(path: "README.md") { ranges { startingLine endingLine commit { oid } } }
      } }`)
    ).object;
  const first = await page("");
  const second = await page(`after: "${first.history.pageInfo.endCursor}"`);
  expect([first.history, second.history]).toMatchObject([
    { totalCount: 2, pageInfo: { hasNextPage: true }, nodes: [{ oid: edit }] },
    {
      pageInfo: { hasNextPage: false },
      nodes: [{ oid: root, associatedPullRequests: { nodes: [] } }],
    },
  ]);
  expect(first.history.nodes[0].associatedPullRequests.nodes).toEqual([
    { number: 7, title: "Edit", state: "MERGED" },
  ]);
  expect(first.blame.ranges).toEqual(
    [root, edit, root].map((oid, i) => ({
      startingLine: i + 1,
      endingLine: i + 1,
      commit: { oid },
    })),
  );
});

it("describes a pull request and its timeline", async () => {
  const { sandbox, repo, ask } = await setup({ limits: { pullCommits: 1 } });
  const pull = await repo.openPull({ files: { x: "x" }, labels: ["backport v1"] });
  await pull.push({ files: { "src/a.txt": null } });
  const oid = await pull.merge();
  pull.comment("Done", sandbox.app.botLogin);
  sandbox.user("contributor").deleted = true;
  repo.settings.mergeCommitNull = true;
  const bodies = ["Backport of #1", "`#1`", "```\n#1\n```", "<!-- #1 -->", "#12 a#1", pull.url];
  for (const body of bodies) await repo.openPull({ files: { y: "y" }, body, author: "maintainer" });
  repo.pull(3)?.edit({ body: "```\nx\n```\nacme/widget#1 #1" });

  const { pullRequest } = await ask(`pullRequest(number: 1) {
    state author { login } mergeCommit { oid } files(first: 9) { nodes { path changeType } }
    commits(first: 9) { totalCount nodes { commit { oid } } }
    comments(last: 1) { nodes { viewerDidAuthor author { __typename login } } }
    timelineItems(first: 9, itemTypes: [LABELED_EVENT, MERGED_EVENT, CROSS_REFERENCED_EVENT]) { nodes {
      ... on LabeledEvent { label { name } actor { login } }
      ... on MergedEvent { commit { oid } }
      ... on CrossReferencedEvent { source { ... on PullRequest { number } } }
    } }
  }`);
  expect(pullRequest).toEqual({
    state: "MERGED",
    author: null,
    mergeCommit: null,
    files: {
      nodes: [
        { path: "src/a.txt", changeType: "DELETED" },
        { path: "x", changeType: "ADDED" },
      ],
    },
    commits: { totalCount: 2, nodes: [{ commit: { oid: pull.commits[0] } }] },
    comments: {
      nodes: [{ viewerDidAuthor: true, author: { __typename: "Bot", login: "backporter" } }],
    },
    timelineItems: {
      nodes: [
        { label: { name: "backport v1" }, actor: { login: "maintainer" } },
        { commit: { oid } },
        ...[2, 7, 3].map((number) => ({ source: { number } })),
      ],
    },
  });
});

it("filters refs and pull requests", async () => {
  const { repo, ask } = await setup();
  await (await repo.openPull({ head: "release/V1", files: { x: "x" }, labels: ["a"] })).merge();
  await repo.openPull({ head: "v2", files: { y: "y" }, labels: ["b"] });
  expect(
    await ask(`
      refs(refPrefix: "refs/heads/", query: "v1", first: 9) { nodes { name } }
      byHead: pullRequests(headRefName: "v2", states: [MERGED]) { totalCount }
      pullRequests(labels: ["a", "b"], orderBy: { field: CREATED_AT, direction: DESC }, first: 9) {
        nodes { number }
      }
      owner { repository(name: ".github") { id } } pullRequest(number: 9) { id }`),
  ).toMatchObject({
    refs: { nodes: [{ name: "release/V1" }] },
    byHead: { totalCount: 0 },
    pullRequests: { nodes: [{ number: 2 }, { number: 1 }] },
    owner: { repository: null },
    pullRequest: null,
    errors: [{ type: "NOT_FOUND" }, { type: "NOT_FOUND" }],
  });
});

it.each([
  ["labels { nodes { name } }", "MISSING_PAGINATION_BOUNDARIES"],
  ["labels(first: 101) { nodes { name } }", "EXCESSIVE_PAGINATION"],
  [
    `pullRequests(first: 100) { nodes { commits(first: 100) { nodes { commit {
      parents(first: 100) { nodes { oid } } } } } } }`,
    "MAX_NODE_LIMIT_EXCEEDED",
  ],
])("refuses a query past its bounds: %#", async (fields, type) => {
  const { ask, violations } = await setup();
  expect((await ask(fields)).errors).toMatchObject([{ type }]);
  expect(violations.splice(0)).toHaveLength(1);
});

it("updates all refs or none", async () => {
  const { repo, root, bot } = await setup();
  const zeros = "0".repeat(40);
  const update = (...refUpdates: object[]) =>
    bot.graphql(
      "mutation($input: UpdateRefsInput!) { updateRefs(input: $input) { clientMutationId } }",
      {
        input: { repositoryId: repo.nodeId, refUpdates },
      },
    );
  const create = (name: string) => ({
    name: `refs/heads/${name}`,
    afterOid: root,
    beforeOid: zeros,
  });
  await expect(update(create("a"), create("main"))).rejects.toHaveProperty("errors", [
    { path: ["updateRefs"], message: expect.stringMatching(/^Something went wrong/) },
  ]);
  expect(repo.branches()).toEqual(["main"]);
  await update(create("a"), create("b"));
  await update({ name: "refs/heads/a", afterOid: zeros, beforeOid: root });
  expect(git(repo.gitDir, "branch", "--format=%(refname:short)")).toBe("b\nmain");
});

it("enables auto-merge only where there is something to wait for", async () => {
  const { repo, bot } = await setup();
  const pull = await repo.openPull({ files: { x: "x" } });
  const enable = () =>
    refusal(
      bot
        .graphql(`mutation { enablePullRequestAutoMerge(
        input: { pullRequestId: "${pull.nodeId}", mergeMethod: SQUASH }) { clientMutationId } }`)
        .catch(({ message }) => Promise.reject({ message })),
    );
  expect(await enable()).toContain("Auto merge is not allowed for this repository");
  Object.assign(repo.settings, { autoMergeAllowed: true, mergeState: "clean" });
  expect(await enable()).toContain("Pull request is in clean status");
  repo.settings.mergeState = "blocked";
  expect([await enable(), pull.autoMerge?.method]).toEqual(["accepted", "squash"]);
  pull.label("sends an event that holds the request");
});

it("marks a draft as ready", async () => {
  const { repo, bot } = await setup();
  const pull = await repo.openPull({ files: { x: "x" }, draft: true });
  await bot.graphql(`mutation {
    markPullRequestReadyForReview(input: { pullRequestId: "${pull.nodeId}" }) { clientMutationId }
  }`);
  expect(pull.draft).toBe(false);
});
