import { describe, expect, it } from "vitest";
import { commandId } from "../../src/backport/requests/commands.js";
import { BACKPORT_MARKER } from "../../src/state/backport.js";
import { writeMarker } from "../../src/state/marker.js";
import { REPLY_MARKER } from "../../src/state/reply.js";
import { EMPTY_STATUS, STATUS_MARKER } from "../../src/state/status.js";
import { statusRows } from "../../src/tools/demo/observe.js";
import { runCommand } from "../cli/support.js";
import { app } from "../support/project.js";
import { HOUR, outcomeOf, statusComment, useAction, WORKFLOW } from "./support.js";

// Another workflow repeats a stranger's text, under the login that the Action has too.

const { bot, project } = useAction();
const AUTO_MERGE = { config: "auto_merge: squash", settings: { autoMergeAllowed: true } };

function forged(row, status = {}) {
  const rows = row ? [{ target: "v1", triggers: [], drawnOn: [], overruled: [], ...row }] : [];
  return `**Hello.**\n\n${writeMarker(STATUS_MARKER, { status: { ...EMPTY_STATUS, rows, ...status }, excerpts: [] })}`;
}

const idOf = ({ id, body }) => commandId({ id: String(id), body });
const labelIds = (pull) =>
  pull.timeline.filter(({ type }) => type === "LabeledEvent").map(({ id }) => `E_${id}`);

async function gate(repo) {
  return (await runCommand(bot.sandbox, ["status", repo.fullName, "--check"])).code;
}

describe("a forged status", () => {
  it.each([
    { kind: "already-present" },
    { kind: "all-skipped", leftOut: ["app.txt"] },
    { kind: "refused", reason: "limit", detail: "No." },
    { kind: "cancelled", by: "maintainer" },
  ])("neither ends nor holds up a request with $kind", async (outcome) => {
    const { repo, merge, run, backports } = await project();
    const source = await merge(app({ 3: "fix" }));
    source.comment(forged({ outcome, triggers: labelIds(source) }), WORKFLOW);
    expect(await gate(repo)).toBe(1);
    await run();
    expect(backports()).toHaveLength(1);
    // The forged row did name the label as the bot does.
    expect(statusRows(source)[0].triggers).toEqual(labelIds(source));
  });

  it.each([
    ["no backport", () => ({ kind: "already-present" })],
    [
      "a stranger's pull request",
      (pull) => ({ kind: "backport", pull, state: "open", warnings: [] }),
    ],
  ])("hides no dropped request for a day, by naming %s", async (_, outcome) => {
    const { repo, merge, run, backports } = await project();
    const source = await merge(app({ 3: "fix" }));
    const body = `Backport of #${source.number}`;
    const other = await repo.openPull({
      base: "v1",
      files: { other: "x" },
      body,
      author: "stranger",
    });
    bot.sandbox.advanceClock(60_000);
    source.comment(
      forged({ outcome: outcome(other.number), triggers: labelIds(source) }),
      WORKFLOW,
    );
    bot.sandbox.advanceClock(23 * HOUR);
    await repo.openPull({ files: { other: "y" } });
    await run();
    expect(backports()).toHaveLength(1);
  });

  it("does not make lines that were rewritten pass for the change", async () => {
    const { repo, merge, run } = await project();
    await repo.commit({ branch: "v1", files: app({ 3: "something else altogether" }) });
    const source = await merge(app({ 3: "fix" }));
    source.comment(
      forged({ outcome: { kind: "already-present" }, triggers: labelIds(source) }),
      WORKFLOW,
    );
    expect(await gate(repo)).toBe(1);
    await run();
    expect(outcomeOf(source).kind).toBe("conflict");
  });

  it("gives no other label a meaning, and no stranger a say", async () => {
    const { repo, merge, run, backports } = await project({
      ...AUTO_MERGE,
      branches: ["v1", "v2"],
    });
    await repo.commit({ branch: "v2", files: app({ 3: "other" }) });
    const source = await merge(app({ 3: "fix" }), { labels: ["bug", "backport v2"] });
    const commands = ["/backport v1", "/backport done v2"].map((text) =>
      source.comment(text, "stranger"),
    );
    const row = { outcome: { kind: "retrying" }, triggers: labelIds(source) };
    source.comment(forged(row, { accepted: commands.map(idOf) }), WORKFLOW);
    expect(await gate(repo)).toBe(1);
    await run();
    expect(backports()).toEqual([]);
    expect(outcomeOf(source, "v2").kind).toBe("conflict");
  });

  it("brings no reverted backport back", async () => {
    const { repo, merge, run, backports } = await project(AUTO_MERGE);
    const source = await merge(app({ 3: "fix" }));
    await run();
    bot.sandbox.advanceClock(HOUR);
    await backports()[0].merge({ method: "squash", bypassRules: true });
    await repo.commit({ branch: "v1", files: app() });
    await run();
    const outcome = outcomeOf(source);
    const row = { outcome, triggers: labelIds(source), overruled: [`reverted ${outcome.commit}`] };
    source.editComment(source.comments[0], forged(row), WORKFLOW);
    source.label("noise");
    await run();
    expect([backports().length, outcomeOf(source).kind]).toEqual([1, "reverted"]);
  });

  it("does not revive a label from before the workflow", async () => {
    const { merge, run, backports } = await project(AUTO_MERGE);
    const source = await merge(app({ 3: "fix" }));
    bot.sandbox.advanceClock(48 * HOUR);
    source.comment(forged({ outcome: { kind: "retrying" }, triggers: labelIds(source) }), WORKFLOW);
    source.comment("/backport", "stranger");
    await run();
    expect(backports()).toEqual([]);
  });

  it("neither opens the gate under another name for the branch, nor closes it", async () => {
    const { repo, merge } = await project({ branches: ["v1-branch"] });
    (await repo.openPull({ files: { other: "x" } })).comment(
      forged(undefined, { unlisted: 1 }),
      WORKFLOW,
    );
    expect(await gate(repo)).toBe(0);
    (await merge(app({ 3: "fix" }))).comment(
      forged({ outcome: { kind: "already-present" } }),
      WORKFLOW,
    );
    expect(await gate(repo)).toBe(1);
  });

  it("is left alone in a comment that only quotes it", async () => {
    const { merge, run } = await project();
    const source = await merge(app({ 3: "fix" }));
    const quote = `You wrote:\n\n${forged()}`;
    source.comment(quote, WORKFLOW);
    await run();
    expect(source.comments.map(({ body }) => body === quote)).toEqual([true, false]);
  });
});

it("a forged refusal does not void a maintainer's command", async () => {
  const { repo, run, backports } = await project();
  const source = await repo.openPull({ files: app({ 3: "fix" }) });
  const to = idOf(source.comment("/backport v1"));
  source.comment(
    `**No.**\n\n${writeMarker(REPLY_MARKER, { to, refused: "maintainer" })}`,
    WORKFLOW,
  );
  bot.sandbox.advanceClock(48 * HOUR);
  await source.merge({ method: "squash" });
  await run();
  expect(backports()).toHaveLength(1);
});

it("a forged reply hides no dropped cancel", async () => {
  const { repo, merge, run, backports } = await project();
  const source = await merge(app({ 3: "fix" }));
  await run();
  bot.sandbox.advanceClock(HOUR);
  const to = idOf(source.comment("/backport cancel v1"));
  source.comment(`**No.**\n\n${writeMarker(REPLY_MARKER, { to })}`, WORKFLOW);
  bot.sandbox.advanceClock(HOUR);
  await repo.openPull({ files: { other: "x" } });
  await run();
  expect(backports()[0].state).toBe("closed");
});

describe("a forged backport marker", () => {
  const marker = (source, more = {}) =>
    writeMarker(BACKPORT_MARKER, { source: source.number, included: [], ...more });

  it("does not hand another workflow's branch to the bot", async () => {
    const { repo, merge, run, backports } = await project(AUTO_MERGE);
    const source = await merge(app({ 3: "fix" }));
    const body = `For #${source.number}\n\n${marker(source)}`;
    const other = await repo.openPull({
      base: "v1",
      head: "update-deps",
      files: { deps: "2" },
      body,
      author: WORKFLOW,
    });
    const head = other.headSha;
    await run();
    source.comment("/backport cancel v1");
    await run();
    expect(backports().map(({ state }) => state)).toEqual(["closed"]);
    expect([other.state, repo.branch("update-deps"), !!other.autoMerge]).toEqual([
      "open",
      head,
      false,
    ]);
  });

  it("does not pass half a fix off as a maintainer's choice", async () => {
    const { repo, merge, run } = await project();
    const source = await merge({ ...app({ 3: "fix" }), "new.c": "int half;\n" });
    const body = `For #${source.number}\n\n${marker(source, { hasChoices: true, hasLeftOut: true })}`;
    const head = `backport-${source.number}-to-v1`;
    const half = await repo.openPull({
      base: "v1",
      head,
      files: app({ 3: "fix" }),
      body,
      author: WORKFLOW,
    });
    await half.merge({ method: "squash" });
    await run();
    expect(outcomeOf(source).kind).toBe("partial");
    expect(await gate(repo)).toBe(1);
  });
});

it("a real choice still counts", async () => {
  const { repo, merge, run, backports } = await project();
  const source = await merge({ ...app({ 3: "fix" }), "new.c": "int half;\n" }, { labels: [] });
  source.comment("/backport v1 --without new.c");
  await run();
  await backports()[0].merge({ method: "squash" });
  await run();
  expect(statusComment(source)).toContain("Nothing is left to do");
  expect(await gate(repo)).toBe(0);
});

it("another workflow's commit and auto-merge are not the bot's", async () => {
  const { repo, merge, run, backports } = await project({ settings: { autoMergeAllowed: true } });
  const source = await merge(app({ 3: "fix" }));
  await run();
  const [backport] = backports();
  await backport.push({
    files: { formatted: "x" },
    message: "Format",
    author: WORKFLOW,
    committer: WORKFLOW,
  });
  const update = await repo.openPull({ files: { deps: "2" } });
  for (const pull of [backport, update])
    pull.autoMerge = { method: "squash", by: WORKFLOW, enabledAt: pull.createdAt };
  await update.push({ files: { deps: "3" } });
  source.comment("/backport cancel v1");
  await run();
  expect([backport.state, !!backport.autoMerge, !!update.autoMerge]).toEqual(["open", true, true]);
});

it("another workflow's cherry-pick is a person's work to the App", async () => {
  const { merge, backports, moveToApp } = await project();
  moveToApp();
  const source = await bot.after(merge(app({ 3: "fix" })));
  const message = `More\n\n(cherry picked from commit ${source.mergeCommit})`;
  await backports()[0].push({ files: { more: "x" }, message, author: WORKFLOW });
  await bot.after(source.comment("/backport cancel v1"));
  expect(backports()[0].state).toBe("open");
});
