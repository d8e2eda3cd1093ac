import { authorizeRead, NEEDS } from "../model/caller.js";
import type { Repository } from "../model/repository.js";
import { findRef, type Named } from "../model/revisions.js";
import { commitNode } from "./commit.js";
import { blobNode, treeNode } from "./objects.js";
import type { Context, GraphNode } from "./support.js";

export async function objectNode(
  repo: Repository,
  object: Named | undefined,
): Promise<GraphNode | null> {
  if (object?.type === "commit") return commitNode(repo, object.oid);
  if (object?.type === "tree") return treeNode(repo, object.oid);
  return object?.type === "blob" ? blobNode(repo, object.oid) : null;
}

export function refNode(repo: Repository, name: string, prefix: string): GraphNode {
  const oid = repo.refs.get(name) ?? "";
  return {
    id: `REF_${Buffer.from(name).toString("base64url")}`,
    name: name.slice(prefix.length),
    prefix,
    target: async () => objectNode(repo, await repo.objects.info(oid)),
  };
}

/** A ref that does not exist is null, with no error. */
export function namedRef(context: Context, repo: Repository, name: string): GraphNode | null {
  authorizeRead(context.caller, repo, NEEDS.readContents);
  const ref = findRef(repo, name);
  return ref ? refNode(repo, ref.name, /^refs\/[^/]+\//.exec(ref.name)?.[0] ?? "") : null;
}
