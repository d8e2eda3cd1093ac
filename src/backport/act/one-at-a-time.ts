import { TransientError } from "../../github/errors.js";
import { type Outcome, openBackportIn } from "../../state/outcome.js";
import { claimsOf } from "../evidence/claims.js";
import type { Target } from "../facts/target.js";

/** By then a pass that died has been tried again, and GitHub shows what was opened. */
const LIFETIME_MS = 5 * 60_000;
const MAX_KEPT = 50;

/**
 * A source and its merged backport carry one change, and their passes can run at once. Each writes
 * down its intent and then looks for the other's, so at least one of them sees it and waits. A pick
 * by hand is unknown to its source, so every pass does this.
 */
export async function oneAtATime<T extends { outcome: Outcome }>(
  { pass, inspection, name }: Target,
  open: () => Promise<T>,
): Promise<T> {
  const { number } = pass.pull;
  const merged = inspection.claimants.filter((one) => one.merged).map((one) => one.number);
  const relatives = [number, ...claimsOf(pass, pass.pull), ...inspection.originals, ...merged];
  const [topic, key, at] = [pass.records.openings(name), String(number), Date.now()];
  await topic.write([[key, { relatives, at }]]);

  const entries = [...(await topic.read())].sort(([, a], [, b]) => b.at - a.at);
  const expired = entries.filter(([, one], rank) => rank >= MAX_KEPT || one.at < at - LIFETIME_MS);
  await topic.write(expired.map(([pull]) => [pull, undefined]));
  const unseen = entries.filter(
    ([pull, one]) =>
      pull !== key &&
      one.at >= at - LIFETIME_MS &&
      one.relatives.some((relative) => relatives.includes(relative)) &&
      !inspection.pulls.some((known) => known.number === one.backport),
  );
  if (unseen.length > 0 && !pass.lastTry) {
    // The later pull request gives way, so that the two cannot wait for each other.
    if (unseen.some(([pull, one]) => one.backport || Number(pull) < number))
      await topic.write([[key, undefined]]);
    throw new TransientError("Another backport of this change is being opened");
  }
  const result = await open();
  const backport = openBackportIn(result.outcome);
  await topic.write([[key, backport ? { relatives, at: Date.now(), backport } : undefined]]);
  return result;
}
