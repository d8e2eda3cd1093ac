import { Rejection, TransientError } from "../github/errors.js";
import type { Pass } from "./pass.js";

/** For a write that the work can do without. A fault gets its retries, but has no last word. */
export async function unlessRefused(
  { log, lastTry }: Pass,
  write: Promise<unknown>,
): Promise<void> {
  try {
    await write;
  } catch (error) {
    if (!(error instanceof Rejection || (lastTry && error instanceof TransientError))) throw error;
    log.warn({}, `A write was left undone: ${error.message}`);
  }
}

/** Like Promise.all, but nothing is still running when it throws. */
export async function allEnded<T>(work: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}
