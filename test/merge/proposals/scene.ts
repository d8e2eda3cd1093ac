import { tmpdir } from "node:os";
import { BudgetSpent } from "../../../src/merge/limits.js";
import { hashObject, MODE, parseTree, serializeTree } from "../../../src/merge/objects.js";
import { draftPick } from "../../../src/merge/proposals/draft-pick.js";
import { withStore } from "../../../src/merge/store.js";
import { diffTrees } from "../../../src/merge/trees.js";

/** Text with one line for each argument. */
export const lines = (...items) => items.map((item) => `${item}\n`).join("");

/** Snapshots as git objects in memory. A snapshot maps paths to text, a byte for a character. */
function memoryRepository() {
  const objects = new Map();
  const reads = [];
  const put = (type, bytes) => {
    const id = hashObject(type, bytes);
    objects.set(id, bytes);
    return id;
  };
  const treeOf = (snapshot) => {
    const entries = new Map();
    const below = {};
    for (const [path, content] of Object.entries(snapshot)) {
      const [name, ...rest] = path.split("/");
      const { text = content, mode = MODE.file } = content;
      if (rest.length > 0) below[name] = { ...below[name], [rest.join("/")]: content };
      else entries.set(name, { mode, id: put("blob", Buffer.from(text, "latin1")) });
    }
    for (const [name, files] of Object.entries(below)) {
      entries.set(name, { mode: MODE.directory, id: treeOf(files) });
    }
    return put("tree", serializeTree(entries));
  };
  const source = (spend) => ({
    async readTree(id) {
      spend(id);
      const entries = parseTree(objects.get(id));
      for (const entry of entries.values()) entry.size = objects.get(entry.id).length;
      return { entries, bytes: objects.get(id) };
    },
    async readBlob({ id }) {
      spend(id);
      return objects.get(id);
    },
    limitedTo(requests) {
      let left = requests;
      return source((id) => {
        if (left-- <= 0) throw new BudgetSpent();
        spend(id);
      });
    },
  });
  return { treeOf, reads, source: source((id) => reads.push(id)) };
}

/** Drafts the steps between the snapshots of `history`. A sibling is a history too. */
export function draft({ history, target, siblings = [], skip, resolver }) {
  const { treeOf, reads, source } = memoryRepository();
  const commitsOf = (snapshots, name) =>
    snapshots.slice(1).map((snapshot, index) => ({
      id: `${name} ${index + 1}`,
      tree: treeOf(snapshot),
      parentTree: treeOf(snapshots[index]),
    }));
  return withStore(tmpdir(), source, async (store) => {
    const result = await draftPick(store, commitsOf(history, "source"), treeOf(target), {
      siblings: siblings.map((each, pull) => ({ pull, commits: commitsOf(each, "sibling") })),
      skip,
      resolver,
    });
    const blobsRead = new Set(reads);
    const [tree, modes] = [{}, {}];
    for (const { path, after } of await diffTrees(store, treeOf({}), result.pick.tree)) {
      tree[path] = (await store.blob(after)).toString("latin1");
      modes[path] = after.mode;
    }
    const wasRead = (text) => blobsRead.has(hashObject("blob", Buffer.from(text, "latin1")));
    return { ...result, tree, modes, wasRead, methods: result.files.map((file) => file.methods) };
  });
}

/** Drafts one change to one file, beside a file that applies cleanly. */
export async function draftFile(base, target, change, path = "file") {
  const result = await draft({
    history: [{ [path]: base }, { [path]: change, notes: "applies\n" }],
    target: { [path]: target },
  });
  return { text: result.tree[path], ...result.files[0] };
}
