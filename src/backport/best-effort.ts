import { Rejection } from "../github/errors.js";
import type { Pass } from "./pass.js";

/** For a write that the work can do without. A fault that a retry may mend still gets one. */
export async function unlessRefused({ log }: Pass, write: Promise<unknown>): Promise<void> {
  try {
    await write;
  } catch (error) {
    if (!(error instanceof Rejection)) throw error;
    log.warn({ status: error.status }, `GitHub refused a write: ${error.message}`);
  }
}

/** Like Promise.all, but nothing is still running when it throws. */
export async function allEnded<T>(work: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}
