const MIB = 1024 * 1024;

/** docs/limits.md lists these for users. */
export const MERGE_LIMITS = {
  /** GitHub takes no larger upload. */
  fileBytes: 40 * MIB,
  /** Bounds the scratch space of one pull request. */
  readBytes: 512 * MIB,
  /** Bounds the time and memory of one commit. */
  changedFiles: 20_000,
  /** A crafted file can make a merge very slow. This is processor time, so other work does not use it up. */
  seconds: 60,
  /** By the clock. A run that lasts this long within `seconds` was starved, and is tried again. */
  elapsedSeconds: 600,
  processes: 4,
  /** Fewer than `processes`, so that one pull request's slow merges hold up no other's. */
  mergesPerStore: 2,
  memoryBytes: 1024 * MIB,
  renameRequests: 100,
};

/** The work is past a stated limit. The message says which, as a sentence for the user. */
export class LimitExceeded extends Error {
  override name = "LimitExceeded";
}

/** A search has made all the requests that it may. */
export class BudgetSpent extends Error {
  override name = "BudgetSpent";
}

/** Gives undefined when the budget runs out before the search ends. */
export async function unlessBudgetSpent<T>(search: Promise<T>): Promise<T | undefined> {
  try {
    return await search;
  } catch (error) {
    if (error instanceof BudgetSpent) return undefined;
    throw error;
  }
}

export function mebibytes(bytes: number): string {
  return `${Math.ceil(bytes / MIB)} MiB`;
}
