import { z } from "zod";
import { editTree, type TreeEdit } from "../git/edit-tree.js";
import { DIRECTORY, EMPTY_TREE, toRaw, typeOfMode } from "../git/tree.js";
import { type Answer, created, ok } from "../http/answer.js";
import { parseBody, type RepositoryCall, type Route, repositoryRoute } from "../http/route.js";
import { NEEDS } from "../model/caller.js";
import { checkForSecrets, checkWorkflows } from "../model/protection.js";
import { found, notFound, Refusal } from "../model/refusal.js";
import type { Repository } from "../model/repository.js";
import { isObject, resolveExpression, treeOf } from "../model/revisions.js";
import { checkNotEmpty } from "./blobs.js";
import { treeJson } from "./tree-listing.js";

const newEntry = z.object({
  path: z.string(),
  mode: z.enum(["100644", "100755", "040000", "160000", "120000"]),
  type: z.enum(["blob", "tree", "commit"]).optional(),
  sha: z.string().nullish(),
  content: z.string().optional(),
});
const newTree = z.object({ base_tree: z.string().optional(), tree: z.array(newEntry) });

const TOO_LARGE =
  "Sorry, your request timed out. It's likely that your input was too large to process.";
const SHA_OR_CONTENT =
  "Must supply either tree.sha or tree.content. Request will be rejected if both are present.";

export const TREE_ROUTES: Route[] = [
  repositoryRoute("GET /git/trees/{tree_sha}", NEEDS.readContents, getTree),
  repositoryRoute("POST /git/trees", NEEDS.writeContents, createTree),
];

async function getTree({ repo, params, url }: RepositoryCall): Promise<Answer> {
  checkNotEmpty(repo);
  const object = found(await resolveExpression(repo, params.tree_sha ?? ""));
  const tree = await treeOf(repo, object);
  if (!tree)
    throw new Refusal(422, "Invalid object requested. SHA must identify a commit or a tree.");
  if (tree === EMPTY_TREE) throw notFound();
  const recursive = url.searchParams.has("recursive");
  return ok(await treeJson(repo, { sha: object.oid, tree, recursive }));
}

async function createTree(call: RepositoryCall): Promise<Answer> {
  const { repo, caller, world } = call;
  const request = parseBody(call, newTree);
  checkNotEmpty(repo);
  if (request.tree.length === 0) throw new Refusal(422, "Invalid tree info");
  const { treeRequestEntries, treeRequestBytes } = world.limits;
  if (request.tree.length > treeRequestEntries || call.bodyBytes > treeRequestBytes) {
    throw new Refusal(422, TOO_LARGE);
  }

  const base = await baseTree(repo, request.base_tree);
  const edits = await Promise.all(request.tree.map((entry) => toEdit(repo, entry)));
  const paths = new Set(edits.map(({ path }) => path));
  const fitting = await Promise.all(edits.map((edit) => fits(repo, base, edit, paths)));
  if (paths.size < edits.length || fitting.includes(false)) {
    throw new Refusal(422, "GitRPC::BadObjectState");
  }

  const overlays = world.faults.brokenAssumptions.has("tree-replaces-directory");
  const tree = await editTree(
    repo.objects,
    base,
    overlays ? await toFileEdits(repo, edits) : edits,
  );
  if (tree === EMPTY_TREE) throw notFound();
  await checkWorkflows(repo, caller, tree, async () => [base]);
  return created(await treeJson(repo, { sha: tree, tree, recursive: false }));
}

async function baseTree(repo: Repository, sha: string | undefined): Promise<string | undefined> {
  if (sha === undefined) return undefined;
  const object = sha.length === 40 && (await resolveExpression(repo, sha));
  const tree = object && (await treeOf(repo, object));
  if (!tree) throw new Refusal(422, "base_tree is not a valid tree oid");
  return tree;
}

async function toEdit(repo: Repository, entry: z.infer<typeof newEntry>): Promise<TreeEdit> {
  const { sha, content } = entry;
  if (
    entry.path.split("/").some((part) => /^(\.{0,2}|\.git)$/i.test(part) || part.includes("\0"))
  ) {
    throw new Refusal(422, "tree.path contains a malformed path component");
  }
  const path = toRaw(entry.path);
  const mode = Number.parseInt(entry.mode, 8);
  const type = typeOfMode(mode);
  if ((sha === undefined) === (content === undefined)) throw new Refusal(422, SHA_OR_CONTENT);
  if (sha === null) return { path, item: null };
  if ((entry.type ?? type) !== type || (sha === undefined && type !== "blob")) {
    throw new Refusal(422, "Must supply a valid tree.mode");
  }

  if (sha === undefined) {
    const data = Buffer.from(content ?? "");
    checkForSecrets(repo, data);
    return { path, item: { mode, oid: repo.objects.writeBlob(data), size: data.length } };
  }
  const isValid =
    type === "commit"
      ? /^[0-9a-f]{40}$/.test(sha)
      : (type === "blob" && repo.objects.absentBlobs.has(sha)) ||
        (sha !== EMPTY_TREE && (await isObject(repo, sha, type)));
  if (!isValid) throw new Refusal(422, `tree.sha ${sha} is not a valid ${type}`);
  return { path, item: { mode, oid: sha } };
}

/** Spells out each directory as its files, which leaves the other files of `base_tree` in place. */
async function toFileEdits(repo: Repository, edits: TreeEdit[]): Promise<TreeEdit[]> {
  const lists = edits.map(async ({ path, item }) => {
    if (item?.mode !== DIRECTORY) return [{ path, item }];
    const entries = await repo.objects.tree(item.oid);
    return toFileEdits(
      repo,
      entries.map((entry) => ({ path: `${path}/${entry.name}`, item: entry })),
    );
  });
  return (await Promise.all(lists)).flat();
}

/** Only a file can be deleted, and one request cannot swap a file and a directory. */
async function fits(
  repo: Repository,
  base: string | undefined,
  { path, item }: TreeEdit,
  editedPaths: Set<string>,
): Promise<boolean> {
  const isDirectory = async (at: string): Promise<boolean | undefined> => {
    const existing = base && (await repo.objects.find(base, at));
    return existing ? existing.mode === DIRECTORY : undefined;
  };
  for (const { index } of path.matchAll(/\//g)) {
    const parent = path.slice(0, index);
    if (editedPaths.has(parent) || (await isDirectory(parent)) === false) return false;
  }
  const wasDirectory = await isDirectory(path);
  if (!item) return wasDirectory === false;
  return wasDirectory === undefined || wasDirectory === (item.mode === DIRECTORY);
}
