import { expect, it } from "vitest";
import { setup } from "./setup.js";

it.each(["FORBIDDEN", "SERVICE_UNAVAILABLE", "RESOURCE_LIMITS_EXCEEDED", undefined])(
  "fails a field with the type %s",
  async (type) => {
    const { sandbox, repo, ask } = await setup();
    await repo.openPull({ files: { x: "x" } });
    const fault = sandbox.faults.failField("files", { type, times: 1 });
    const read = () => ask("pullRequest(number: 1) { number files(first: 1) { totalCount } }");
    expect(await read()).toEqual({
      pullRequest: { number: 1, files: null },
      errors: [{ type, path: ["repository", "pullRequest", "files"], message: expect.any(String) }],
    });
    expect([(await read()).errors, fault.hits]).toEqual([undefined, 1]);
  },
);

it("nulls the parent of a field that cannot be null", async () => {
  const { sandbox, ask } = await setup();
  sandbox.faults.failField("Commit.blame", { when: ({ path }) => path === "README.md" });
  const blame = (path: string) =>
    `object(expression: "main") { ... on Commit { blame(path: "${path}") { ranges { endingLine } } } }`;
  expect(await ask(`a: ${blame("README.md")} b: ${blame("src/a.txt")}`)).toMatchObject({
    a: null,
    b: { blame: { ranges: [{ endingLine: 1 }] } },
  });
});

it("finds a field by its parent, whatever their aliases, until the faults are cleared", async () => {
  const { sandbox, ask } = await setup();
  await sandbox.createRepository({ owner: "acme", name: ".github" });
  sandbox.faults.failField("owner.repository", { type: "FORBIDDEN" });
  const read = () => ask('name a: owner { b: repository(name: ".github") { name } }');
  expect(await read()).toMatchObject({
    name: "widget",
    a: { b: null },
    errors: [{ type: "FORBIDDEN" }],
  });
  sandbox.faults.clear();
  expect((await read()).a.b).toEqual({ name: ".github" });
});

it("hides cross-references from the App alone", async () => {
  const { sandbox, repo, ask, client } = await setup();
  await repo.openPull({ files: { x: "x" } });
  await repo.openPull({ files: { y: "y" }, body: "See #1" });
  sandbox.faults.crossReferencesHidden = true;
  const count = async (token?: string) =>
    (await ask("pullRequest(number: 1) { timelineItems(first: 9) { totalCount } }", client(token)))
      .pullRequest.timelineItems.totalCount;
  expect([await count(), await count(sandbox.userToken("maintainer"))]).toEqual([0, 1]);
});
