import { z } from "zod";
import { baseName, decodePath, parentOf } from "../merge/names.js";
import {
  type Entries,
  type Entry,
  hashObject,
  type Sha,
  type Tree,
  verifyTree,
} from "../merge/objects.js";
import { address, type Repository, RepositoryQuery } from "./repository.js";
import { sha } from "./shapes.js";

// Nothing is believed until it hashes to its id. What passes goes to the cache.

export type GitObject = Tree | Buffer;

export const BLOB_FIELDS = "oid ... on Blob { text byteSize }";
const OBJECT_FRAGMENT = `fragment object on GitObject {
  ${BLOB_FIELDS}
  ... on Tree { entries { nameRaw mode oid size } }
}`;

export const entryFields = z.object({ mode: z.number(), oid: sha, size: z.number() });
const treeEntry = entryFields.extend({ nameRaw: z.string() });

export const objectFields = z.object({
  oid: sha,
  text: z.string().nullish(),
  byteSize: z.number().optional(),
  entries: z.array(treeEntry).nullish(),
});

export type ObjectFields = z.infer<typeof objectFields>;

const restBlob = z.object({ content: z.string() });
const restTree = z.object({
  tree: z.array(z.object({ path: z.string(), mode: z.string(), sha, size: z.number().optional() })),
});

/**
 * Reads many objects in one request, each named by its id or as `revision:path`. A request that
 * fails is not sent again, because its size is the likeliest cause.
 */
export async function queryObjects(
  repo: Repository,
  by: "oid" | "expression",
  names: string[],
): Promise<(GitObject | undefined)[]> {
  const query = new RepositoryQuery("Objects");
  const type = by === "oid" ? "GitObjectID" : "String";
  const selections = names.map(
    (name) => `object(${by}: ${query.variable(type, name)}) { ...object }`,
  );
  const api = repo.api.withoutRetries();
  const answers = await query.runEach({ ...repo, api }, selections, objectFields, OBJECT_FRAGMENT);
  return answers.map((answer) => answer && keepVerified(repo, answer));
}

export function keepVerified(repo: Repository, answer: ObjectFields): GitObject | undefined {
  return keep(repo, answer.oid, verify(answer));
}

/** GraphQL's text is cut short, or changed, for some files. */
export function verifiedText({ oid, text }: ObjectFields): Buffer | undefined {
  const bytes = typeof text === "string" ? Buffer.from(text) : undefined;
  return bytes && hashObject("blob", bytes) === oid ? bytes : undefined;
}

export async function fetchBlob(repo: Repository, id: Sha): Promise<Buffer | undefined> {
  const { content } = await repo.api.read(
    "GET /repos/{owner}/{repo}/git/blobs/{file_sha}",
    { ...address(repo), file_sha: id },
    restBlob,
  );
  const bytes = Buffer.from(content, "base64");
  return keep(repo, id, hashObject("blob", bytes) === id ? bytes : undefined);
}

export async function fetchTree(repo: Repository, id: Sha): Promise<Tree | undefined> {
  const directories = await listDirectories(repo, id, {});
  return keep(repo, id, verifyTree(id, directories.get(id) ?? new Map()));
}

/**
 * Puts every directory below `root` in the cache, with one request. GitHub cuts a long listing
 * short. The directories that it cuts then fail their check, and are left for a batch to read.
 */
export async function fetchTreesBelow(repo: Repository, root: Sha): Promise<void> {
  const api = repo.api.withoutRetries();
  for (const [id, entries] of await listDirectories({ ...repo, api }, root, { recursive: "1" })) {
    if (!repo.cache.tree(repo.id, id)) keep(repo, id, verifyTree(id, entries));
  }
}

async function listDirectories(
  repo: Repository,
  root: Sha,
  options: { recursive?: "1" },
): Promise<Map<Sha, Entries>> {
  const { tree } = await repo.api.read(
    "GET /repos/{owner}/{repo}/git/trees/{tree_sha}",
    { ...address(repo), tree_sha: root, ...options },
    restTree,
  );
  const byPath = new Map<string, Map<string, Entry>>();
  for (const { path, mode, sha: id, size } of tree) {
    const entries = byPath.get(parentOf(path)) ?? new Map<string, Entry>();
    byPath.set(parentOf(path), entries.set(baseName(path), { mode, id, size }));
  }
  return new Map(
    [{ path: "", sha: root }, ...tree].flatMap(({ path, sha: id }) => {
      const entries = byPath.get(path);
      return entries ? [[id, entries]] : [];
    }),
  );
}

export function toEntry({ mode, oid, size }: z.infer<typeof entryFields>): Entry {
  return { mode: mode.toString(8).padStart(6, "0"), id: oid, size };
}

function verify(answer: ObjectFields): GitObject | undefined {
  if (!answer.entries) return verifiedText(answer);
  const entries = answer.entries.map((entry): [string, Entry] => [
    decodePath(Buffer.from(entry.nameRaw, "base64")),
    toEntry(entry),
  ]);
  return verifyTree(answer.oid, new Map(entries));
}

function keep<T extends GitObject>(repo: Repository, id: Sha, object?: T): T | undefined {
  if (object) repo.cache.keep(repo.id, id, object);
  return object;
}
