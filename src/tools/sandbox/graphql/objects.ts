import { DIRECTORY, fromRaw, SUBMODULE, type TreeEntry, typeOfMode } from "../git/tree.js";
import type { Repository } from "../model/repository.js";
import type { GraphNode } from "./support.js";

/** Git's own test for a binary file looks this far for a NUL. */
const SNIFF_BYTES = 8000;

/** It drops a BOM and replaces what is not UTF-8. */
const lossyDecoder = new TextDecoder();

export function treeNode(repo: Repository, oid: string): GraphNode {
  return {
    __typename: "Tree",
    oid,
    entries: async () => (await repo.objects.listing(oid)).map((entry) => entryNode(repo, entry)),
  };
}

export function entryNode(repo: Repository, { name, mode, oid, size = 0 }: TreeEntry): GraphNode {
  return {
    name: fromRaw(name),
    nameRaw: () => btoa(name),
    mode,
    type: typeOfMode(mode),
    oid,
    size,
    object: () => {
      if (mode === SUBMODULE) return null;
      return mode === DIRECTORY ? treeNode(repo, oid) : blobNode(repo, oid);
    },
  };
}

/** Null for a blob that the repository lacks. */
export async function blobNode(repo: Repository, oid: string): Promise<GraphNode | null> {
  const info = await repo.objects.info(oid);
  if (!info) return null;
  const limit = repo.world.limits.blobTextBytes;
  let reading: Promise<Buffer | undefined> | undefined;
  const textBytes = async (): Promise<Buffer | undefined> => {
    reading ??= repo.objects.blob(oid);
    const data = await reading;
    return data?.subarray(0, SNIFF_BYTES).includes(0) ? undefined : data;
  };
  return {
    __typename: "Blob",
    oid,
    byteSize: info.size,
    isBinary: async () => !(await textBytes()),
    isTruncated: info.size > limit && (async () => !!(await textBytes())),
    text: async () => {
      const data = await textBytes();
      return data && lossyDecoder.decode(data.subarray(0, limit));
    },
  };
}
