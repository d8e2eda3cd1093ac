import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import type { Pull, Repository } from "../../src/tools/sandbox/index.js";
import { app, BOT, botComments, lines, outcomeOf, rowOf, useBot } from "../support/project.js";
// Each release wrote its texts, and its queue file, for the history that its tests set up.
import WRITTEN from "./407d194-texts.json" with { type: "json" };
import RELEASED from "./released-comments.json" with { type: "json" };

// A queue names its repository by id, so each release gets a sandbox whose first repository that is.

function restartWith(bot, file) {
  const queue = gunzipSync(readFileSync(new URL(file, import.meta.url)));
  return bot.restart((folder) => writeFileSync(join(folder, "queue.sqlite"), queue));
}

describe("release 5908349", () => {
  const bot = useBot();

  test("its queue and its comments are carried on", async () => {
    const { repo, land, backports } = await bot.project();
    const { first, second, queued } = await bot.unheard(async () => {
      const first = await land(app({ 5: "one" }));
      first.timeline.find(({ type }) => type === "LabeledEvent").id = RELEASED.labelling;
      const message = `Fix the bug\n\n(cherry picked from commit ${first.mergeCommit})`;
      const head = "backport-1-to-v1";
      await repo.commit({
        branch: head,
        parents: ["v1"],
        files: app({ 5: "one" }),
        message,
        committer: BOT,
      });
      await repo.openPull({ head, base: "v1", author: BOT, body: RELEASED.description });
      first.comment(RELEASED.open, BOT);

      const second = await land(app({ 5: "fixed" }), { labels: [] });
      second.comment("/backport v1").id = RELEASED.command;
      second.comment(RELEASED.waiting, BOT);
      second.comment("/backport cancel v1", "stranger").id = RELEASED.refusedCommand;
      second.comment(RELEASED.refusal, BOT);
      return { first, second, queued: await land({ other: "new" }) };
    });
    repo.settings.collaborators.stranger = "write";

    await bot.after(restartWith(bot, "released-queue.sqlite.gz"));
    expect(rowOf(queued, "v1")).toContain("#5 is open");

    bot.sandbox.requests.clear();
    for (const pull of [first, second]) await bot.after(pull.label("bug"));
    expect(bot.sandbox.requests.writes).toEqual([]);

    // The wait is in no queue, and must end all the same.
    await bot.restart(() => {});
    await bot.after(backports()[0].merge());
    expect(rowOf(first, "v1")).toContain("#2 is merged");
    expect(rowOf(second, "v1")).toContain("#6 is open");
    expect([first, second].map((pull) => botComments(pull).length)).toEqual([1, 2]);
  });
});

describe("release 407d194", () => {
  const WRITTEN_AT = "2026-12-01T12:00:00Z";
  // The dashboard shows ages and leaves out old pull requests, so the upgrade is on the same day.
  beforeAll(() => {
    const now = Date.parse(WRITTEN_AT) + 3_600_000;
    vi.useFakeTimers({ toFake: ["Date"], now, shouldAdvanceTime: true });
  });
  afterAll(() => vi.useRealTimers());
  const bot = useBot({ tuning: { dashboardQuietMs: 20 } });
  const code = (name, line5 = undefined) => ({
    [name]: lines(line5 ? { 5: line5 } : {}, 20, name),
  });
  let repo: Repository;
  let pulls: Record<string, Pull>;

  /** Gives the request and the status comment the ids by which the queue knows them. */
  function ask(pull, words, { trigger, id, body }) {
    if (words.startsWith("/")) {
      const command = pull.comment(words);
      command.id = trigger;
      command.reactions.push({ id: trigger + 1, content: "eyes", by: BOT, createdAt: WRITTEN_AT });
    } else {
      pull.label(words);
      pull.timeline.at(-1).id = trigger;
    }
    pull.comment(body.replaceAll(WRITTEN.url, bot.sandbox.url), BOT).id = id;
  }

  async function openBackport(source, base, files, texts) {
    const message = `${source.title} (#${source.number})\n\n(cherry picked from commit ${source.mergeCommit})`;
    const committer = { name: BOT, email: `${BOT}@users.noreply.github.com` };
    await repo.commit({ branch: texts.head, parents: [base], files, message, committer });
    return repo.openPull({ ...texts, base, author: BOT });
  }

  async function history({ land, configure }) {
    const { comments, backports, dashboard } = WRITTEN;
    const merge = (title, files, more = {}) => land(files, { title, labels: [], ...more });
    const files = Object.assign(
      app(),
      ...["a.c", "b.c", "c.c", "d.c", "e.c"].map((name) => code(name)),
    );
    await repo.commit({ branch: "main", parents: [], files });
    await repo.setBranch("v1", "main");
    await repo.commit({
      branch: "v2",
      files: { ...code("c.c", "fixed"), ...code("d.c", "ours") },
      author: "maintainer",
      message: "Prepare the release",
    });
    await configure("dashboard: true\n");

    const open = await merge("Lay the ground", app({ 5: "one" }));
    repo.openIssue({ ...dashboard, author: BOT });
    await openBackport(open, "v1", app({ 5: "one" }), backports.open);
    ask(open, "backport v1", comments.open);

    const waiting = await merge("Build on it", app({ 5: "fixed" }));
    ask(waiting, "/backport v1", comments.waiting);

    const halved = await merge("Fix two files", {
      ...code("a.c", "fixed"),
      ...code("b.c", "fixed"),
    });
    const byHand = { base: "v2", body: "Backport of #5", author: "maintainer" };
    await merge("Fix the bug", code("a.c", "fixed"), byHand);
    ask(halved, "backport v2", comments.halved);

    const present = await merge("Catch up", code("c.c", "fixed"));
    ask(present, "backport v2", comments.present);

    const chosen = await merge("Fix two more", {
      ...code("d.c", "theirs"),
      ...code("e.c", "fixed"),
    });
    const withChoices = await openBackport(chosen, "v2", code("e.c", "fixed"), backports.chosen);
    await withChoices.merge({ method: "squash" });
    ask(chosen, "/backport v2 --ours d.c", comments.chosen);

    const queued = await merge("Fix the bug", { other: "new" }, { labels: ["backport v1"] });
    return { open, waiting, halved, present, chosen, queued };
  }

  async function passOver(...sources) {
    for (const pull of sources) await bot.after(pull.label(`topic ${pull.labels.length}`));
  }

  beforeAll(async () => {
    await bot.unheard(async () => {
      const project = await bot.project({ branches: [], files: {} });
      repo = project.repo;
      // With the clock stopped, the commits get the ids that the rows and the records name.
      const clock = vi.spyOn(repo.world, "now").mockReturnValue(WRITTEN_AT);
      pulls = await history(project);
      clock.mockRestore();
    });
    for (const [branch, tip] of Object.entries(WRITTEN.tips)) expect(repo.oidOf(branch)).toBe(tip);
    await bot.after(restartWith(bot, "407d194-queue.sqlite.gz"));
  });

  // These tests are one story, in this order.

  test("the queued job runs, and the same dashboard shows it", () => {
    expect(rowOf(pulls.queued, "v1")).toContain("#11 is open");
    expect(repo.issues).toMatchObject([{ body: expect.stringContaining("#11 is open") }]);
  });

  test("a pass over rows that are still true writes nothing", async () => {
    bot.sandbox.requests.clear();
    await passOver(pulls.open, pulls.waiting, pulls.present, pulls.queued);
    expect(bot.sandbox.requests.log).not.toEqual([]);
    expect(bot.sandbox.requests.writes).toEqual([]);
  });

  test("a merged backport that forgot a file is partial", async () => {
    await passOver(pulls.halved);
    expect(outcomeOf(pulls.halved, "v2")).toMatchObject({
      kind: "partial",
      missing: [{ path: "b.c" }],
    });
  });

  test("a merged backport that lacks only what a maintainer chose stays done", async () => {
    await passOver(pulls.chosen);
    expect(outcomeOf(pulls.chosen, "v2")).toMatchObject({
      kind: "backport",
      pull: 9,
      state: "merged",
    });
  });

  test("a second pass over those two writes nothing", async () => {
    bot.sandbox.requests.clear();
    await passOver(pulls.halved, pulls.chosen);
    expect(bot.sandbox.requests.writes).toEqual([]);
  });

  test("the wait ends when the prerequisite's backport merges, and nothing is doubled", async () => {
    await bot.after(repo.pull(3).merge());
    expect(rowOf(pulls.open, "v1")).toContain("#3 is merged");
    expect(rowOf(pulls.waiting, "v1")).toContain("#12 is open");

    const backports = repo.pulls.filter(({ author }) => author === BOT);
    expect(backports.map(({ number }) => number)).toEqual([3, 9, 11, 12]);
    // The one that turned out to be partial has a notice too.
    for (const pull of Object.values(pulls)) {
      expect(botComments(pull)).toHaveLength(pull === pulls.halved ? 2 : 1);
    }
    expect(repo.issues).toHaveLength(1);
  });
});
