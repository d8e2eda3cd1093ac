import { DIRECTORY, fromRaw, typeOfMode } from "../git/tree.js";
import type { Json } from "../json/accounts.js";
import { repositoryUrl } from "../json/repository.js";
import type { Repository } from "../model/repository.js";

/** The JSON around an entry's path and URL. */
const ENTRY_OVERHEAD_BYTES = 110;

/** `sha` is what the caller named, so for a commit it is not the tree's id. */
export async function treeJson(
  repo: Repository,
  { sha, tree, recursive }: { sha: string; tree: string; recursive: boolean },
): Promise<Json> {
  const { objects, world } = repo;
  const { treeListingEntries, treeListingBytes, directoryListingEntries } = world.limits;
  const maxEntries = recursive ? treeListingEntries : directoryListingEntries;
  const base = `${repositoryUrl(repo)}/git`;
  const listed: Json[] = [];
  let bytes = 0;

  /** Returns false once the listing is full. */
  const list = async (oid: string, prefix: string): Promise<boolean> => {
    for (const entry of await objects.listing(oid)) {
      const path = prefix + fromRaw(entry.name);
      const type = typeOfMode(entry.mode);
      const url = type === "commit" ? undefined : `${base}/${type}s/${entry.oid}`;
      bytes += ENTRY_OVERHEAD_BYTES + path.length + (url?.length ?? 0);
      if (listed.length >= maxEntries || (recursive && bytes > treeListingBytes)) return false;
      const mode = entry.mode.toString(8).padStart(6, "0");
      listed.push({ path, mode, type, sha: entry.oid, size: entry.size, url });
      const descends = recursive && entry.mode === DIRECTORY;
      if (descends && !(await list(entry.oid, `${path}/`))) return false;
    }
    return true;
  };

  const truncated = !(await list(tree, ""));
  return { sha, url: `${base}/trees/${sha}`, tree: listed, truncated };
}
