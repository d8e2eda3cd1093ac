import { Rejection, TransientError } from "../../github/errors.js";
import { BudgetSpent, LimitExceeded } from "../../merge/limits.js";
import { clip } from "../../report/markdown.js";
import type { RefusalReason } from "../../state/outcome.js";
import type { Pass } from "./pass.js";

const MAX_WARNING = 300;

/** The commits to pick cannot be had. The message is the refusal's detail. */
export class CannotPick extends Error {
  override name = "CannotPick";
  readonly reason: RefusalReason;

  constructor(detail: string, reason: RefusalReason = "unknown-range") {
    super(detail);
    this.reason = reason;
  }
}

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

/** For work that gives a warning or nothing, and whose failure is only a warning too. */
export async function orWarning(
  name: string,
  work: Promise<string | undefined>,
): Promise<string | undefined> {
  try {
    return await work;
  } catch (error) {
    if (!(error instanceof Rejection || error instanceof TransientError)) throw error;
    return `could not ${name} (${clip(error.message, MAX_WARNING)}).`;
  }
}

/** For a search that only adds help: where it can go no further, the work goes on without it. */
export async function orNothing<T>(search: Promise<T>): Promise<T | undefined> {
  try {
    return await search;
  } catch (error) {
    const deadEnds = [BudgetSpent, LimitExceeded, CannotPick, Rejection];
    if (deadEnds.some((kind) => error instanceof kind)) return undefined;
    throw error;
  }
}

/** Like Promise.all, but nothing is still running when it throws. */
export async function allEnded<T>(work: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}

/** The work starts at the first call, and every call gets its result. */
export function once<T>(work: () => Promise<T>): () => Promise<T> {
  let result: Promise<T> | undefined;
  return () => (result ??= work());
}
