import { test } from "vitest";
import { EVERY_FRONT_END, expectEverywhere } from "../support/front-ends.js";
import { lines, useBot } from "../support/project.js";

// What looks like the change and is not, and what looks like its loss and is not.

const bot = useBot({ tuning: { dashboardQuietMs: 5 } });
const { after } = bot;
const a = (changes) => ({ "a.c": lines(changes, 50, "alpha") });
const b = (changes) => ({ "b.c": lines(changes, 50, "beta") });
const picked = (id) => `Fix the bug\n\n(cherry picked from commit ${id})`;

async function project({ config = "", files = {}, ...options } = {}) {
  const made = await bot.project({
    files: { ...a(), ...b(), ...files },
    config: EVERY_FRONT_END + config,
    ...options,
  });
  const push = (changes, message = "Other work") =>
    after(made.repo.commit({ branch: "v1", files: changes, message }));
  const openByHand = (files, body = "") =>
    made.repo.openPull({ base: "v1", author: "maintainer", title: "By hand", files, body });
  const mergeByHand = async (files, body) => after((await openByHand(files, body)).merge());
  return { ...made, push, openByHand, mergeByHand };
}

const GUARD = '\tif (len > dev->size) {\n\t\tlog_error("too long");\n\t\treturn -EINVAL;\n\t}\n';
const io = (read = "", write = "") => ({
  "io.c": `#include "io.h"\n\nint dev_read(struct dev *dev, char *out, size_t len)\n{\n\ttrace_read(dev);\n${read}\tmemcpy(out, dev->data, len);\n\tdev->reads++;\n\treturn 0;\n}\n\nint dev_write(struct dev *dev, const char *in, size_t len)\n{\n\ttrace_write(dev);\n${write}\tmemcpy(dev->data, in, len);\n\tdev->writes++;\n\treturn 0;\n}\n`,
});

test("a revert counts, though another function has the same lines", async () => {
  const { land, backports, push } = await project({ files: io() });
  const first = await land(io(GUARD), { title: "Check reads" });
  await after(backports()[0].merge());
  await push(io(GUARD, GUARD), "Check writes");
  await push(
    io("", GUARD),
    `Revert "Check reads"\n\nThis reverts commit ${backports()[0].mergeCommit}.`,
  );
  await expectEverywhere(bot, first, "reverted");
});

test("the same lines in another function do not stand in for a forgotten edit", async () => {
  const { land, push, mergeByHand } = await project({ files: io() });
  const pull = await land({ ...a({ 5: "lock(a);" }), ...io(GUARD) }, { labels: [] });
  await push(io("", GUARD), "Check writes");
  await mergeByHand(a({ 5: "lock(a);" }), "Backport of #1");
  await after(pull.label("backport v1"));
  await expectEverywhere(bot, pull, "partial");
});

test("an early backport stays early, though it gets a commit after the merge", async () => {
  const { repo, openByHand } = await project();
  const pull = await repo.openPull({ files: a({ 5: "close(input);" }), labels: ["backport v1"] });
  const early = await after(openByHand(a({ 5: "close(input);" }), "Backport of #1"));
  await pull.push({ files: a({ 5: "close(output);" }) });
  await after(pull.merge({ method: "squash" }));
  bot.sandbox.advanceClock(2000);
  await early.push({ files: { "CHANGES.md": "Fixed\n" } });
  await after(early.merge());
  await expectEverywhere(bot, pull, "partial");
});

test("a late pick of an early commit is not the corrected change", async () => {
  const { repo } = await project();
  const pull = await repo.openPull({ files: a({ 5: "close(input);" }) });
  const early = pull.headSha;
  await pull.push({ files: a({ 5: "close(output);" }), message: "Close the right one" });
  await after(pull.merge({ method: "merge" }));
  bot.sandbox.advanceClock(2000);
  await repo.setBranch("by-hand", "v1");
  await repo.commit({
    branch: "by-hand",
    message: picked(early),
    files: a({ 5: "close(input);" }),
  });
  const hand = await repo.openPull({ base: "v1", head: "by-hand", body: "Backport of #1" });
  await after(hand.merge({ method: "rebase" }));
  await after(pull.label("backport v1"));
  await expectEverywhere(bot, pull, "partial");
});

test("a hunk that lacks one of its lines is not whole", async () => {
  const { repo, mergeByHand } = await project();
  const one = "lock(queue);\ndrain(queue);\nreset(queue);";
  const pull = await repo.openPull({ files: a({ 5: one }) });
  await pull.push({ files: a({ 5: `${one}\nunlock(queue);` }), message: "Release the lock" });
  await after(pull.merge({ method: "rebase" }));
  bot.sandbox.advanceClock(2000);
  await mergeByHand(a({ 5: one }), "Backport of #1");
  await after(pull.label("backport v1"));
  await expectEverywhere(bot, pull, "partial");
});

test("nor is one that has lost a line", async () => {
  const { land, backports, push } = await project();
  const pull = await land(a({ 5: "alpha number 5\nlock(queue);\ndrain(queue);\nunlock(queue);" }));
  await after(backports()[0].merge());
  await push(a({ 5: "alpha number 5\nlock(queue);\nunlock(queue);" }), "Back out the drain");
  await expectEverywhere(bot, pull, "partial");
});

test("an edit to a file that the branch lacks is missing, as its code may be elsewhere", async () => {
  const fn = (size) =>
    `int copy_name(char *to, const char *from)\n{\n\tassert(to);\n\tassert(from);\n\tstrncpy(to, from, ${size});\n\tcount_copy();\n\treturn finish(to);\n}\n`;
  const { repo, land, mergeByHand } = await project({
    files: { "b.c": lines({}, 50, "beta") + fn("MAX") },
  });
  await repo.commit({ files: { ...b(), "names.c": fn("MAX") }, message: "Split b.c" });
  const pull = await land({ ...a({ 5: "lock(a);" }), "names.c": fn("MAX - 1") }, { labels: [] });
  await mergeByHand(a({ 5: "lock(a);" }), "Backport of #1");
  await after(pull.label("backport v1"));
  await expectEverywhere(bot, pull, "partial");
});

test("a line that starts with an operator is no comment", async () => {
  const price = (more = "") => ({
    "price.py": `def total(item):\n    return (\n        item.price\n        * item.count\n${more}    )\n`,
  });
  const { land, mergeByHand } = await project({ files: price() });
  const pull = await land(
    { ...a({ 5: "lock(a);" }), ...price("        * item.tax_rate\n") },
    { labels: [] },
  );
  await mergeByHand(a({ 5: "lock(a);" }), "Backport of #1");
  await after(pull.label("backport v1"));
  await expectEverywhere(bot, pull, "partial");
});

test("Python's // starts no comment", async () => {
  const page = (formula) => ({
    "page.py": `def pages(total, size):\n    check(size)\n    count = ${formula}\n    return count\n`,
  });
  const { land, push } = await project({ files: page("total / size") });
  await push(page("total // size"), "Use integers");
  bot.sandbox.advanceClock(2000);
  const pull = await land(page("total // size + 1"));
  await expectEverywhere(bot, pull, "conflict");
});

test("code of any language counts in a folder named for docs", async () => {
  const { land, mergeByHand } = await project();
  const pull = await land(
    {
      ...a({ 5: "lock(a);" }),
      "infra/docs/main.tf": 'acl = "private"\n',
      "src/pages/news/index.astro": "<Feed />\n",
    },
    { labels: [] },
  );
  await mergeByHand(a({ 5: "lock(a);" }), "Backport of #1");
  await after(pull.label("backport v1"));
  await expectEverywhere(bot, pull, "partial");
});

test("a rename is not made while the old file remains", async () => {
  const { land, mergeByHand } = await project();
  const moved = { "c.c": lines({ 5: "lock(a);" }, 50, "alpha") };
  const pull = await land({ "a.c": null, ...moved }, { labels: [] });
  await mergeByHand(moved, "Backport of #1");
  await after(pull.label("backport v1"));
  await expectEverywhere(bot, pull, "partial");
});

test("the backport of a later rework takes nothing away", async () => {
  const py = (imports, line) => ({
    "load.py": `import json\n${imports}import sys\n\nLIMIT = 10\nNAME = "x"\n\ndef load(root, name):\n    check(name)\n    path = ${line}\n    return json.load(open(path))\n`,
  });
  const { land, backports } = await project({ files: py("", 'root + "/" + name') });
  const pull = await land(py("import os\n", "os.path.join(root, name)"));
  await after(backports()[0].merge());
  await land(py("", "root.joinpath(name).resolve()"), { title: "Use pathlib" });
  await after(backports()[1].merge());
  await expectEverywhere(bot, pull, "merged");
});

test("nor does a move to another file", async () => {
  const helper =
    "int is_safe(const char *name)\n{\n\tif (strstr(name, \"..\"))\n\t\treturn 0;\n\treturn name[0] != '/';\n}";
  const { land, backports, push } = await project();
  const pull = await land(
    a({ 5: `alpha number 5\n${helper}`, 30: "if (is_safe(name)) open(name);" }),
  );
  await after(backports()[0].merge());
  await push(
    { ...a({ 30: "if (is_safe(name)) open(name);" }), ...b({ 9: `beta number 9\n${helper}` }) },
    "Share is_safe",
  );
  await expectEverywhere(bot, pull, "merged");
});

test("an inserted line is missed where its neighbour has grown", async () => {
  const { land, backports, mergeByHand } = await project({ files: io() });
  const pull = await land(io("\tcheck_length(dev, len);\n"));
  await after(backports()[0].merge());
  await mergeByHand({
    "io.c": io()["io.c"].replace(
      "\ttrace_read(dev);\n",
      "\tif (tracing)\n\t\ttrace_read(dev, len);\n",
    ),
  });
  await expectEverywhere(bot, pull, "reverted");
});

test("the revert of an accepted solution in another file is heard", async () => {
  const { land, push } = await project();
  await push(a({ 5: "quite another thing" }));
  const pull = await land(a({ 5: "lock(a);" }));
  const solution = await push(b({ 8: "guard();" }), "Guard the caller\n\nSolves #1 on v1.");
  await after(pull.comment("/backport done v1"));
  await push(b(), `Revert "Guard the caller"\n\nThis reverts commit ${solution}.`);
  await expectEverywhere(bot, pull, "reverted");
});
