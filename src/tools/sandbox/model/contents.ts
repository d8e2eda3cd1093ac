import { type ChangedFile, changedFiles } from "../git/diff.js";
import { rangeBetween } from "../git/history.js";
import type { ObjectStore } from "../git/objects.js";

/** What a pull request would bring to its base. */
export interface Contents {
  baseSha: string;
  headSha: string;
  mergeBase: string | undefined;
  /** Oldest first. */
  commits: string[];
  files: ChangedFile[];
}

export async function contentsBetween(
  objects: ObjectStore,
  baseSha: string,
  headSha: string,
): Promise<Contents> {
  const { mergeBase, commits } = await rangeBetween(objects, baseSha, headSha);
  const files = await changedFiles(objects, mergeBase, headSha);
  return { baseSha, headSha, mergeBase, commits, files };
}
