import fc from "fast-check";
import { parse, visit } from "graphql";
import { expect, test } from "vitest";
import { runCommand } from "../cli/support.js";
import { app, useBot } from "../support/project.js";
import { armed } from "../support/vouching.js";

// Each story is played without a fault, and then again with one of its reads failing. Each
// read gets a 502 in turn. The fields are many, so a sample of them gets an error.

const bot = useBot();
const { after } = bot;
const FIX = app({ 3: "first", 10: "fixed" });
const RUNS = Number(process.env.PROPERTY_RUNS ?? 4);
/** It outlasts the tries of a request, and those of the first passes. */
const FAILURES = 7;

/** Each sets a scene, and gives the step whose reads fail. */
const STORIES = {
  async "the source was reverted"({ repo, land }) {
    const source = await land(FIX, { labels: [] });
    const revert = await repo.openPull({ files: app(), title: "Undo", body: "Reverts #1" });
    await after(revert.merge());
    await after(repo.commit({ files: app({ 3: "one", 10: "two" }) }));
    return () => after(source.label("backport v1"));
  },
  async "the first source of a chain was reverted"({ repo, land, backports }) {
    await land(FIX, { labels: ["backport v2"] });
    await after(backports()[0].merge());
    await after(repo.commit({ files: app(), message: "Reverts #1" }));
    return () => after(backports()[0].label("backport v1"));
  },
  async "the source is on a topic branch"({ repo, land }) {
    await repo.setBranch("work", "main");
    const source = await land(FIX, { base: "work", labels: [] });
    return () => after(source.comment("/backport v1"));
  },
  async "a person adds to the backport"({ land, backports }) {
    await land(FIX);
    return () => after(backports()[0].push({ files: { extra: "x" }, author: "maintainer" }));
  },
  async "a backport by hand lacks an edit"({ repo, land }) {
    const source = await land(FIX, { labels: [] });
    const fields = { base: "v1", author: "maintainer", body: "Backport of #1" };
    await after((await repo.openPull({ ...fields, files: app({ 3: "first" }) })).merge());
    return () => after(source.label("backport v1"));
  },
  async "the gate reads a branch that has lost the change"({ repo, land, backports }) {
    await land(FIX);
    await after(backports()[0].merge());
    await bot.unheard(() => after(repo.commit({ branch: "v1", files: app() })));
    return () => runCommand(bot.sandbox, ["status", repo.fullName, "--check"]);
  },
};

/** What the step reads, and each way in which it vouches or calls something done, at any moment. */
async function play(story, fail = () => {}) {
  const project = await bot.project({ ...armed(), branches: ["v1", "v2"] });
  const step = await story(project);
  const requests = [];
  const { faults } = bot.sandbox;
  fail(faults);
  const { hook } = faults;
  faults.hook = (request) => requests.push(request) && hook?.(request);
  const result = await step();
  faults.clear();
  const writes = requests
    .filter((one) => !isRead(one))
    .map(({ body }) => JSON.stringify(body ?? ""));
  const words = Object.entries({
    "auto-merge": writes.some((text) => text.includes("enablePullRequestAutoMerge")),
    "auto-merge kept": project
      .backports("v1")
      .some((pull) => pull.state === "open" && pull.autoMerge),
    label: writes.some((text) => text.includes('["clean"]')),
    check: writes.some((text) => text.includes("The same change")),
    done: writes.some((text) => text.includes("`v1` | ✅")),
    ready: result?.code === 0,
  });
  return {
    reads: requests.filter(isRead),
    words: words.flatMap(([word, isSaid]) => (isSaid ? word : [])),
  };
}

function isRead({ method, body }) {
  return method === "GET" || body?.query?.startsWith("query");
}

function faultsFor(reads) {
  const nameOf = ({ operation, route }) => operation ?? route;
  const fields = new Set();
  for (const { body } of reads.filter((read) => read.body?.query))
    visit(parse(body.query), { Field: ({ name }) => void fields.add(name.value) });
  const outages = [...new Set(reads.map(nameOf))].map((name) => [
    `502 for ${name}`,
    (faults) => {
      let left = FAILURES;
      faults.hook = (request) =>
        isRead(request) && nameOf(request) === name && left-- > 0 ? { status: 502 } : undefined;
    },
  ]);
  const nulls = [...fields].flatMap((field) =>
    ["SERVICE_UNAVAILABLE", undefined].map((type) => [
      `${field} is null, with an error of type ${type}`,
      (faults) => faults.failField(field, { type, times: FAILURES }),
    ]),
  );
  return { outages, nulls };
}

test.each(Object.entries(STORIES))(
  "no failed read brings the bot's word, where %s",
  { timeout: 900_000 },
  async (_, story) => {
    const { reads, words } = await play(story);
    expect(words).toEqual([]);
    const { outages, nulls: all } = faultsFor(reads);
    const seed = Number(process.env.PROPERTY_SEED ?? 1);
    const count = Math.min(RUNS, all.length);
    const [sample] = fc.sample(fc.shuffledSubarray(all, { minLength: count, maxLength: count }), {
      seed,
      numRuns: 1,
    });
    for (const [name, fail] of [...outages, ...sample])
      expect((await play(story, fail)).words, name).toEqual([]);
  },
);

test("the judge sees each word where it is due", async () => {
  const { words } = await play(async ({ repo, land, backports }) => async () => {
    await land(FIX);
    await after(backports()[0].merge());
    return runCommand(bot.sandbox, ["status", repo.fullName, "--check"]);
  });
  expect(words).toEqual(["auto-merge", "label", "check", "done", "ready"]);
});
