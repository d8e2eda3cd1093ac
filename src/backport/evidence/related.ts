import type { PullSummary } from "../../github/pull-summary.js";
import { readSources, type Source } from "../../github/sources.js";
import { claimantsAmong, type EvidenceContext, isVouchedFor } from "./backports.js";
import { findRevertedPulls } from "./reverts.js";

/** How another pull request is getting to the target. */
export interface RelatedPull {
  pull: number;
  open: number | undefined;
  merged: number[];
}

/**
 * The backports that other pull requests have to a target, by their claims alone: these only tell
 * a row what to wait for and when to try again. `known` are pull requests that were read already.
 */
export async function readRelated(
  context: EvidenceContext,
  numbers: number[],
  { target, known }: { target: string; known: PullSummary[] },
): Promise<RelatedPull[]> {
  const sources = await readSources(context.repo, numbers);
  const related = sources.map(async (source) => {
    const pulls = [...known, ...source.mentions];
    const here = claimantsAmong(context, { source, pulls, recorded: [] }).filter(
      ({ base }) => base === target,
    );
    let open: number | undefined;
    for (const pull of here.filter(({ state }) => state === "open").slice(0, 5)) {
      if (!open && (await isVouchedFor(context, pull))) open = pull.number;
    }
    const merged = here.filter(({ state }) => state === "merged").map(({ number }) => number);
    return { pull: source.number, open, merged };
  });
  return Promise.all(related);
}

/** The open backports that would bring a target what the source reverts. */
export async function findAwaitedByRevert(
  context: EvidenceContext,
  source: Source,
  where: { target: string; known: PullSummary[] },
  counts: (related: RelatedPull) => boolean = () => true,
): Promise<number[]> {
  const related = await readRelated(context, await findRevertedPulls(context.repo, source), where);
  return related.filter(counts).flatMap(({ open }) => open ?? []);
}
