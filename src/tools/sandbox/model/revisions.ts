import type { Commit } from "../git/commit.js";
import { EMPTY_TREE, type Item, toRaw, typeOfMode } from "../git/tree.js";
import type { GitRepository } from "./git-repository.js";

export interface Named {
  oid: string;
  type: string;
}

/** A ref as the API sees it, which can lag behind its creation. */
export function readRef(repo: GitRepository, name: string): string | undefined {
  const readsToFail = repo.hiddenRefs.get(name);
  if (!readsToFail) return repo.refs.get(name);
  repo.hiddenRefs.set(name, readsToFail - 1);
  return undefined;
}

/** The full name and target of the ref that git would take `name` to mean. */
export function findRef(
  repo: GitRepository,
  name: string,
): { name: string; oid: string } | undefined {
  for (const prefix of ["", "refs/", "refs/tags/", "refs/heads/"]) {
    const oid = readRef(repo, prefix + name);
    if (oid) return { name: prefix + name, oid };
  }
  return undefined;
}

/** `rev`, `rev:` or `rev:path`. The empty tree is not found, since no repository stores it. */
export async function resolveExpression(
  repo: GitRepository,
  expression: string,
): Promise<Named | undefined> {
  const [, revision = "", path] = /^([^:]*)(?::(.*))?$/s.exec(expression) ?? [];
  let object = await resolveRevision(repo, revision);
  if (object && path !== undefined) {
    const item = await itemAt(repo, object, path);
    object = item && { oid: item.oid, type: typeOfMode(item.mode) };
    // A submodule's commit is in another repository.
    if (object?.type === "commit") return undefined;
  }
  return object?.oid === EMPTY_TREE ? undefined : object;
}

export async function resolveCommit(
  repo: GitRepository,
  revision: string,
): Promise<Commit | undefined> {
  const object = await resolveRevision(repo, revision);
  return object?.type === "commit" ? repo.objects.commit(object.oid) : undefined;
}

/** The tree of a commit, or the tree itself. */
export async function treeOf(repo: GitRepository, object: Named): Promise<string | undefined> {
  if (object.type === "commit") return (await repo.objects.commit(object.oid)).tree;
  return object.type === "tree" ? object.oid : undefined;
}

/** Whether `oid` is the full id of an object of that type. */
export async function isObject(repo: GitRepository, oid: string, type: string): Promise<boolean> {
  const object = await repo.objects.info(oid);
  return object?.oid === oid && object.type === type;
}

async function itemAt(repo: GitRepository, root: Named, path: string): Promise<Item | undefined> {
  const tree = await treeOf(repo, root);
  return tree ? repo.objects.find(tree, toRaw(path.replace(/\/$/, ""))) : undefined;
}

async function resolveRevision(repo: GitRepository, revision: string): Promise<Named | undefined> {
  if (/^[0-9a-f]{40}$/i.test(revision)) return repo.objects.info(revision);
  if (revision.endsWith("^")) {
    const [parent] = (await resolveCommit(repo, revision.slice(0, -1)))?.parents ?? [];
    return parent ? repo.objects.info(parent) : undefined;
  }
  const name = revision === "HEAD" ? `refs/heads/${repo.defaultBranch}` : revision;
  return repo.objects.info(findRef(repo, name)?.oid ?? revision);
}
