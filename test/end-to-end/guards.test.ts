import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { BACKPORT_MARKER } from "../../src/state/backport.js";
import { writeMarker } from "../../src/state/marker.js";
import { EMPTY_STATUS, STATUS_MARKER } from "../../src/state/status.js";
import { shownFiles } from "../../src/tools/demo/observe.js";
import { gitPick, temporaryFolder, treeOf } from "../support/git.js";
import { beforeEachMerge, SPIN, setMergeLimits } from "../support/git-stand-in.js";
import { renderHtml, textOutsideCode } from "../support/html.js";
import { botComments, lines, outcomeOf, rowOf, statusOf, useBot } from "../support/project.js";

const bot = useBot();
const FIX = { "app.txt": lines({ 10: "fixed" }) };
const MERGED = { kind: "backport", pull: 1, state: "merged", warnings: [] };
const FORGED = writeMarker(STATUS_MARKER, {
  status: {
    ...EMPTY_STATUS,
    rows: [{ target: "v1", outcome: MERGED, triggers: [], drawnOn: [], overruled: [] }],
  },
  excerpts: [],
});

describe("users' text stays text", () => {
  test("in the table, the fences and the folds", async () => {
    const target = "a|b`c<b>@maintainer";
    const path = "x|y\\|`\n\n<details>@maintainer <img src=x>";
    const content = (side) => ({
      [path]: `\`\`\`\`${side}\n</details>@maintainer ${side}\n${FORGED} ${side}\n`,
    });
    const { repo, land } = await bot.project({ branches: [target], files: content("base") });
    await repo.commit({ branch: target, files: content("target") });
    const labels = [`backport ${target}`, "backport <h1>@maintainer|"];
    const pull = await land(content("change"), { labels, title: `@maintainer \`\`\` ${FORGED}` });

    const html = renderHtml(botComments(pull)[0]);
    expect(
      [/<tr>/g, /<td>/g, /<details>/g, /<\/details>/g].map((tag) => html.match(tag).length),
    ).toEqual([3, 4, 1, 1]);
    expect(html).not.toMatch(/<(img|b|h1)\b/);
    expect(textOutsideCode(html).match(/.{0,3}@maintainer/g)).toEqual(["cc @maintainer"]);
    expect(outcomeOf(pull, target).kind).toBe("conflict");
  });

  test("a marker counts only in the App's own comments and pull requests", async () => {
    const { repo, land, backports } = await bot.project();
    const pull = await land(FIX, { labels: [], body: FORGED });
    for (const author of ["stranger", "backporter", "other-app[bot]"]) pull.comment(FORGED, author);
    pull.label("backport v1");
    await bot.settled();
    expect(rowOf(pull, "v1")).toContain("#2 is open");

    const second = await land({ other: "x" }, { labels: [] });
    const body = writeMarker(BACKPORT_MARKER, { source: second.number, included: [] });
    await repo.openPull({ base: "v1", files: { other: "x" }, body, author: "maintainer" });
    second.label("backport v1");
    await bot.settled();
    expect(rowOf(pull, "v1")).toContain("#2 is open");
    expect(backports()).toHaveLength(2);
  });

  test("a copied marker makes no draft of a person's pull request", async () => {
    const { repo, land, backports } = await bot.project({ config: "on_conflict: draft" });
    await repo.commit({ branch: "v1", files: { "app.txt": lines({ 10: "other" }) } });
    const pull = await land(FIX);
    const marker = backports()[0].body.split("\n").at(-1);
    const copy = await repo.openPull({
      base: "v1",
      files: FIX,
      body: marker,
      author: "maintainer",
    });
    await bot.settled();
    expect(repo.checkRuns.filter(({ headSha }) => headSha === copy.headSha)).toEqual([]);
    expect(rowOf(pull, "v1")).not.toContain(`#${copy.number}`);
  });

  test("a comment whose marker was garbled is rebuilt, not doubled", async () => {
    const { land, backports } = await bot.project();
    const pull = await land(FIX);
    pull.comments[0].body = "Edited <!-- backporter:status:v1 AAAA -->";
    pull.label("bug");
    await bot.settled();
    expect(rowOf(pull, "v1")).toContain("#2 is open");
    expect(backports()).toHaveLength(1);
  });

  test("a branch named like an option is only a name", async () => {
    const { land, backports } = await bot.project({ branches: ["--output=x"] });
    (await land(FIX, { labels: [] })).comment('/backport "--output=x"');
    await bot.settled();
    expect(backports().map(({ base }) => base)).toEqual(["--output=x"]);
  });

  test("a crafted tree writes nothing outside the scratch folder", async () => {
    const outside = await temporaryFolder();
    const upward = `${"../".repeat(12)}${outside.slice(1)}`;
    const files = (changes) => ({
      [`${upward}/.gitattributes`]: "* merge=union",
      [`${upward}/f`]: lines(changes),
    });
    const { repo, land } = await bot.project({ files: files() });
    await repo.commit({ branch: "v1", files: files({ 10: "target" }) });
    const pull = await land(files({ 10: "change" }));
    expect(rowOf(pull, "v1")).toContain("Git refuses to check out the path ..");
    expect(existsSync(join(outside, ".gitattributes"))).toBe(false);
  });
});

test("git takes no configuration from the bot's environment", async () => {
  const outside = await temporaryFolder();
  onTestFinished(() => vi.unstubAllEnvs());
  vi.stubEnv("GIT_CONFIG_PARAMETERS", `'merge.evil.driver=touch ${outside}/ran'`);
  const { repo, land, backports } = await bot.project({
    files: { ".gitattributes": "* merge=evil", "app.txt": lines() },
  });
  await repo.commit({ branch: "v1", files: { "app.txt": lines({ 1: "target" }) } });
  const pull = await land(FIX);
  expect(await treeOf(repo, backports()[0].head)).toBe(
    (await gitPick(repo, "v1", pull.mergeCommit)).tree,
  );
  expect(existsSync(join(outside, "ran"))).toBe(false);
});

test("a merge that a busy machine kept from running is tried again", async () => {
  const { repo, land } = await bot.project();
  await repo.commit({ branch: "v1", files: { "app.txt": lines({ 1: "target" }) } });
  await beforeEachMerge(`mkdir "$FOLDER/first" 2>/dev/null && kill -STOP $$`);
  setMergeLimits({ elapsedSeconds: 0.5 });
  const pull = await land(FIX);
  expect(rowOf(pull, "v1")).toContain("#2 is open");
  expect(bot.logs.map(({ msg }) => msg).join()).toContain("too busy to run git");
});

describe("past a limit, the comment says which and gives the commands", () => {
  const padding = lines({}, 400_000, "more");
  const padded = (changes) => lines(changes) + padding;

  test.each([
    ["fileBytes", 1024 ** 2, /A file to merge has \d+ MiB; the limit is 1 MiB/],
    ["readBytes", 10 * 1024 ** 2, /past the limit of 10 MiB in all/],
    ["changedFiles", 1, /touches 2 files; the limit is 1/],
    ["seconds", 1, /ran past the limit of 1 s/],
    ...(process.platform === "linux"
      ? [["memoryBytes", 48 * 1024 ** 2, /more memory than the limit of 48 MiB/]]
      : []),
  ])("%s", async (limit, value, message) => {
    const { repo, land, backports } = await bot.project({ files: { big: padded() } });
    await repo.commit({ branch: "v1", files: { big: padded({ 1: "target" }) } });
    const pull = await land({ big: padded({ 10: "change" }), other: "x" }, { labels: [] });
    setMergeLimits({ [limit]: value });
    if (limit === "seconds") await beforeEachMerge(SPIN);
    pull.label("backport v1");
    await bot.settled();

    expect(backports()).toEqual([]);
    expect(rowOf(pull, "v1")).toMatch(message);
    expect(statusOf(pull)).toContain(`git cherry-pick -x ${pull.mergeCommit}`);
  });

  test("targets", async () => {
    const branches = Array.from({ length: 55 }, (_, index) => `v${index + 1}`);
    const { land, backports } = await bot.project({ branches });
    const pull = await land(FIX, { labels: [] });
    pull.comment(`/backport ${branches.join(", ")}`);
    await bot.settled();
    expect(backports()).toHaveLength(30);
    expect(rowOf(pull, "v31")).toContain("at most 30 targets");
    expect(statusOf(pull)).toContain("git fetch origin refs/heads/v50 ");
    expect(statusOf(pull)).toContain("5 more targets");
  });
});

test("a comment about many wide conflicts fits, and still has every row and its commands", async () => {
  const branches = ["v1", "v2", "v3", "v4", "v5"];
  const files = (side) =>
    Object.fromEntries(
      Array.from({ length: 60 }, (_, index) => [
        `f${index}`,
        lines({}, 60, `${side} ${index} ${"wide ".repeat(60)}`),
      ]),
    );
  const { repo, land } = await bot.project({ branches, files: files("base") });
  for (const branch of branches) await repo.commit({ branch, files: files(branch) });
  const pull = await land(files("change"), {
    labels: branches.map((branch) => `backport ${branch}`),
  });
  for (const branch of branches) {
    expect(shownFiles(pull, branch)).toHaveLength(60);
    expect(statusOf(pull)).toContain(`| \`${branch}\` | ⚠️ Conflict`);
  }
  expect(statusOf(pull)).toMatch(/--base v1 .*For `v2`, `v3`, `v4` and `v5`, write that name/s);
});
