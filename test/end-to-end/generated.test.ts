import fc from "fast-check";
import { expect, test } from "vitest";
import { shownFiles } from "../../src/tools/demo/observe.js";
import { gitPick, treeOf } from "../support/git.js";
import { lines, outcomeOf, useBot } from "../support/project.js";

const bot = useBot();

// Few names and few lines, so that the two sides often meet.
const path = fc.constantFrom("a", "b", "d", "d/a", "d/b", "d/e/a", "d/e/c", "f/a", "f/c", "g/h/b");
const directory = fc.constantFrom("d", "d/e", "f", "g/h", "i");
const which = fc.nat(9);
const step = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.record({ edit: which, line: fc.integer({ min: 1, max: 12 }), to: fc.nat(2) }),
  },
  { weight: 2, arbitrary: fc.record({ move: which, to: path }) },
  fc.record({ add: path, seed: fc.nat(3), length: fc.constantFrom(3, 12, 40) }),
  fc.record({ remove: which }),
  fc.record({ mode: which, to: fc.constantFrom("100755", "120000") }),
  fc.record({ moveAll: directory, to: directory }),
);
const commit = fc.array(step, { minLength: 1, maxLength: 4 });
const history = fc.record({
  paths: fc.uniqueArray(path, { minLength: 3, maxLength: 7 }),
  union: fc.constantFrom(false, false, false, true),
  target: commit,
  between: fc.array(step, { maxLength: 2 }),
  change: fc.array(commit, { minLength: 1, maxLength: 2 }),
});

function put(files, name, file) {
  for (const other of files.keys()) {
    if (other.startsWith(`${name}/`) || name.startsWith(`${other}/`)) files.delete(other);
  }
  files.set(name, file);
}

function apply(before, steps) {
  const files = new Map(before);
  for (const action of steps) {
    const names = [...files.keys()];
    const name = names[(action.edit ?? action.move ?? action.remove ?? action.mode) % names.length];
    const file = files.get(name);
    if ("add" in action) {
      put(files, action.add, {
        mode: "100644",
        content: lines({}, action.length, `new ${action.seed}`),
      });
    } else if ("moveAll" in action) {
      for (const inside of names.filter((each) => each.startsWith(`${action.moveAll}/`))) {
        const moved = files.get(inside);
        files.delete(inside);
        if (moved) put(files, action.to + inside.slice(action.moveAll.length), moved);
      }
    } else if (file && "edit" in action) {
      const content = file.content
        .split("\n")
        .toSpliced(action.line, 1, `edit ${action.to}`)
        .join("\n");
      files.set(name, { ...file, content });
    } else if (file && "mode" in action) {
      files.set(name, { ...file, mode: action.to });
    } else if (file) {
      files.delete(name);
      if ("move" in action) put(files, action.to, file);
    }
  }
  return files;
}

async function commitAs(repo, options, before, after) {
  const gone = [...before.keys()].filter((name) => !after.has(name)).map((name) => [name, null]);
  return repo.commit({ ...options, files: [...gone, ...after] });
}

test("the bot agrees with git cherry-pick on generated histories", {
  timeout: 600_000,
}, async () => {
  const seen = { clean: 0, conflict: 0 };
  const property = fc.asyncProperty(history, async ({ paths, union, target, between, change }) => {
    const start = new Map();
    for (const name of paths) put(start, name, { mode: "100644", content: lines({}, 12, name) });
    const attributes = { ".gitattributes": union ? "a merge=union\n" : "" };
    const { repo, backports } = await bot.project({
      files: { ...Object.fromEntries(start), ...attributes },
    });
    await commitAs(repo, { branch: "v1" }, start, apply(start, target));
    let files = apply(start, between);
    await commitAs(repo, {}, start, files);
    const commits = [];
    for (const steps of change) {
      const next = apply(files, steps);
      commits.push(await commitAs(repo, {}, files, next));
      files = next;
    }
    const pull = await repo.recordMergedPull({ commits, mergeCommit: commits.at(-1) });
    pull.label("backport v1");
    const [expected] = await Promise.all([gitPick(repo, "v1", ...commits), bot.settled()]);

    const outcome = outcomeOf(pull, "v1");
    seen[expected.tree ? "clean" : "conflict"]++;
    if (expected.tree) {
      expect(outcome.kind).toMatch(/backport|already-present/);
      expect(await treeOf(repo, backports()[0]?.head ?? "v1")).toBe(expected.tree);
    } else {
      expect(outcome.kind).toBe("conflict");
      const first = shownFiles(pull, "v1").filter((file) => file.commit === outcome.commit.id);
      // Where a directory rename is unclear, git stops and yet leaves no path unmerged.
      const named =
        expected.conflicts.length > 0
          ? first
          : first.filter(({ kind }) => kind !== "directory rename");
      expect([...new Set(named.map((file) => file.path))].sort()).toEqual(expected.conflicts);
    }
    repo.objects.close();
  });
  const numRuns = Number(process.env.PROPERTY_RUNS ?? 80);
  await fc.assert(property, {
    seed: Number(process.env.PROPERTY_SEED ?? 1),
    numRuns,
    endOnFailure: true,
  });
  expect(Math.min(seen.clean, seen.conflict)).toBeGreaterThan(numRuns / 5);
});
