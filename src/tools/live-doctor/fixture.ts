import { z } from "zod";
import { isRejection } from "../../github/errors.js";
import { createObject } from "../../github/publish-tree.js";
import { address } from "../../github/repository.js";
import { type Entry, hashObject, MODE, type Sha, serializeTree } from "../../merge/objects.js";
import { ensure, poll } from "./poll.js";
import type { Workspace } from "./workspace.js";

interface Written {
  id: Sha;
  tree: Sha;
}

/** A merged pull request that applies to one target and conflicts with another. */
export interface Fixture {
  root: Written;
  base: string;
  source: number;
  /** Each is one commit ahead of the root. */
  targets: Record<"clean" | "conflict", Written & { branch: string }>;
}

export const FILE = "settings.txt";

/** A repository can forbid any two of these. */
const MERGE_METHODS = ["squash", "merge", "rebase"];

const settings = (timeout: number, retries: number): string =>
  `timeout = ${timeout}\nhost = example\nport = 80\npath = /\nretries = ${retries}\n`;

const TEXTS = {
  root: settings(10, 1),
  source: settings(30, 1),
  clean: settings(10, 3),
  conflict: settings(5, 1),
};

/** It has the target's own edit too, so a copy of the source's file would not pass. */
export const BACKPORTED_TREE = treeWith(FILE, {
  mode: MODE.file,
  id: hashObject("blob", Buffer.from(settings(30, 3))),
});

/** The id that git gives a tree of one entry. */
export function treeWith(name: string, entry: Entry): Sha {
  return hashObject("tree", serializeTree(new Map([[name, entry]])));
}

/** The history has a root of its own, so it holds no workflow to run and no code owner to ask. */
export async function writeFixture(workspace: Workspace): Promise<Fixture> {
  const { repo } = workspace;
  const commit = async (name: keyof typeof TEXTS, parents: Sha[]): Promise<Written> => {
    const item = { path: FILE, mode: MODE.file, type: "blob", content: TEXTS[name] };
    const tree = await createObject(repo, "trees", { tree: [item] });
    const message = `Write the ${name} settings for ${workspace.label}\n`;
    return { tree, id: await createObject(repo, "commits", { message, tree, parents }) };
  };
  const root = await commit("root", []);
  const branchOff = async (name: keyof typeof TEXTS): Promise<Written & { branch: string }> => {
    const written = await commit(name, [root.id]);
    return { ...written, branch: await workspace.createBranch(name, written.id) };
  };

  const base = await workspace.createBranch("base", root.id);
  const targets = { clean: await branchOff("clean"), conflict: await branchOff("conflict") };
  const { branch } = await branchOff("source");
  const source = await workspace.openPull(
    branch,
    base,
    "A change to backport. It needs no review.",
  );
  await poll(workspace.timing, () => merge(workspace, source));
  return { root, base, source, targets };
}

async function merge(workspace: Workspace, number: number): Promise<void> {
  const { repo } = workspace;
  const refusals = new Set<string>();
  for (const method of MERGE_METHODS) {
    try {
      const route = "PUT /repos/{owner}/{repo}/pulls/{pull_number}/merge";
      const parameters = { ...address(repo), pull_number: number, merge_method: method };
      await repo.api.writeOnce(route, parameters, z.unknown());
      return;
    } catch (error) {
      if (!isRejection(error, 405)) throw error;
      refusals.add(error.message);
    }
  }
  // An earlier try may have merged it, and lost the answer.
  const { state } = await workspace.readPull(number);
  ensure(state === "merged", `GitHub would not merge #${number}: ${[...refusals].join("; ")}`);
}
