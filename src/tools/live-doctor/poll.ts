import { setTimeout as sleep } from "node:timers/promises";
import { isRejection, TransientError } from "../../github/errors.js";

/** GitHub does not show what it should. */
export class Mismatch extends Error {
  override name = "Mismatch";
}

export interface Timing {
  firstPauseMs: number;
  signal?: AbortSignal | undefined;
}

/** In first pauses. GitHub names no bound for a stale read; with pauses of 1 s, ours is 30 s. */
const PAUSES = [1, 2, 4, 8, 15];

export function ensure(holds: unknown, otherwise: string): asserts holds {
  if (!holds) throw new Mismatch(otherwise);
}

/** Tries again for as long as a stale read could explain the failure. */
export async function poll<T>(
  { firstPauseMs, signal }: Timing,
  attempt: () => Promise<T>,
): Promise<T> {
  for (const pause of PAUSES) {
    try {
      return await attempt();
    } catch (error) {
      const mayBeStale =
        error instanceof Mismatch || error instanceof TransientError || isRejection(error, 404);
      if (!mayBeStale) throw error;
    }
    await sleep(pause * firstPauseMs, undefined, { signal });
  }
  return attempt();
}
