import { offsetOf, type Person } from "../git/commit.js";
import { editTree, type TreeEdit } from "../git/edit-tree.js";
import type { ObjectStore } from "../git/objects.js";
import { type Item, REGULAR_FILE, toRaw } from "../git/tree.js";
import { CONTRIBUTOR } from "./accounts.js";
import type { GitRepository } from "./git-repository.js";
import type { Site } from "./site.js";

/** Bare content makes a file of mode 100644, and null deletes a file or directory. */
export type FileSpec =
  | string
  | Buffer
  | null
  | { mode: string; content: string | Buffer }
  | { mode: string; sha: string };

/** By path. Use pairs, or a Map, for a path that is not UTF-8. */
export type Files = Record<string, FileSpec> | Iterable<readonly [string | Buffer, FileSpec]>;

/** A login, or a name and address. `date` is ISO 8601, and its offset is kept. */
export type PersonSpec = string | { name: string; email: string; date?: string };

export interface Change {
  files: Files;
  /** Gets a final newline, as from `git commit`. */
  message?: string;
  author?: PersonSpec;
  /** By default the author, now. */
  committer?: PersonSpec;
}

/** Writes a commit whose tree is the first parent's with the change applied. Moves no ref. */
export async function authorCommit(
  repo: GitRepository,
  parents: string[],
  change: Change,
): Promise<string> {
  const { files, message = "Change files", author = CONTRIBUTOR } = change;
  const { objects, world } = repo;
  const pairs = Symbol.iterator in files ? [...files] : Object.entries(files);
  const edits = pairs.map(
    ([path, spec]): TreeEdit => ({ path: toRaw(path), item: toItem(objects, spec) }),
  );
  const base = parents[0] && (await objects.commit(parents[0])).tree;
  const committer =
    change.committer ?? (typeof author === "string" ? author : { ...author, date: world.now() });
  return objects.writeCommit({
    tree: await editTree(objects, base, edits),
    parents,
    author: toPerson(world, author),
    committer: toPerson(world, committer),
    message: message.endsWith("\n") ? message : `${message}\n`,
  });
}

function toItem(objects: ObjectStore, spec: FileSpec): Item | null {
  if (spec === null) return null;
  const isBare = typeof spec === "string" || Buffer.isBuffer(spec);
  const mode = isBare ? REGULAR_FILE : Number.parseInt(spec.mode, 8);
  if (!isBare && "sha" in spec) return { mode, oid: spec.sha };
  const data = Buffer.from(isBare ? spec : spec.content);
  return { mode, oid: objects.writeBlob(data), size: data.length };
}

function toPerson(world: Site, spec: PersonSpec): Person {
  if (typeof spec === "string") return world.person(spec);
  const { name, email, date = world.now() } = spec;
  return { name, email, seconds: Math.floor(Date.parse(date) / 1000), offset: offsetOf(date) };
}
