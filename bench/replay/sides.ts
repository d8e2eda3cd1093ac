import { type Choice, SIDES } from "../../src/config/choices.js";
import { formatCommand } from "../../src/config/commands.js";
import { cherryPick } from "../../src/merge/cherry-pick.js";
import type { Commit } from "../../src/merge/commit.js";
import { type ObjectSource, parseTree } from "../../src/merge/objects.js";
import { withStore } from "../../src/merge/store.js";
import { entryAt } from "../../src/merge/trees.js";
import { CatFile } from "../../src/tools/sandbox/git/cat-file.js";
import type { Pull } from "../../src/tools/sandbox/index.js";
import type { Case } from "../support/cases.js";
import { TARGET } from "../support/histories.js";
import type { Rig } from "../support/rig.js";
import { scratchFolder } from "../support/scratch.js";
import { backportOf, isIdenticalTo } from "./proposal.js";

/** Whether one comment that chooses sides makes the bot open what the maintainers made. */
export async function trySides(rig: Rig, source: Pull, wanted: Case): Promise<boolean> {
  const choices = await findChoices(source, wanted);
  if (choices.length === 0) return false;
  const command = { targets: [TARGET], draft: false, prerequisites: [], choices };
  source.comment(formatCommand({ kind: "backport", ...command }));
  await rig.settled();
  const backport = backportOf(source);
  return backport !== undefined && isIdenticalTo(backport, wanted);
}

/** With hindsight: for each conflicting file, a side that gives the maintainers' bytes, if one does. */
async function findChoices({ repo }: Pull, wanted: Case): Promise<Choice[]> {
  const { source, onto, maintainer, conflicts = [] } = wanted;
  if (!maintainer) return [];
  const treeOf = async (id: string): Promise<string> => (await repo.objects.commit(id)).tree;
  const author = { name: "", email: "", date: "" };
  const parent = repo.objects.commit(source).then(({ parents }) => parents[0] ?? "");
  const step = {
    tree: await treeOf(source),
    parent: await parent,
    parentTree: await treeOf(await parent),
  };
  const commit: Commit = { id: source, message: "", author, ...step };
  const git = new CatFile(repo.gitDir);
  const read = async (id: string): Promise<Buffer> =>
    (await git.ask("contents", id))?.data ?? Buffer.alloc(0);
  const objects: ObjectSource = {
    readTree: (id) => read(id).then((bytes) => ({ bytes, entries: parseTree(bytes) })),
    readBlob: ({ id }) => read(id),
    limitedTo: () => objects,
  };
  return withStore(scratchFolder("sides"), objects, async (store) => {
    const found = new Map<string, Choice>();
    for (const side of SIDES) {
      const options = {
        choices: [{ side, paths: [] }],
        settle: async ({ tree }: { tree: string }) => tree,
      };
      const pick = await cherryPick(store, [commit], await treeOf(onto), options);
      for (const path of conflicts.filter((one) => !found.has(one))) {
        if (pick.kind !== "clean" || !pick.chosen?.has(path)) continue;
        const [got, made] = await Promise.all([
          entryAt(store, pick.tree, path),
          entryAt(store, await treeOf(maintainer), path),
        ]);
        if (got?.id === made?.id) found.set(path, { side, paths: [path] });
      }
    }
    return [...found.values()];
  }).finally(() => git.stop());
}
