import { tmpdir } from "node:os";
import pLimit from "p-limit";
import { orNothing } from "../backport/common/best-effort.js";
import { decide } from "../backport/decide.js";
import type { EvidenceContext } from "../backport/evidence/backports.js";
import { type Evidence, readEvidence } from "../backport/evidence/evidence.js";
import { pickOptionsOf, planPick } from "../backport/pick/plan.js";
import { NO_OPTIONS } from "../backport/requests/triggers.js";
import { TransientError } from "../github/errors.js";
import { ObjectReader } from "../github/object-reader.js";
import { readSources, type Source } from "../github/sources.js";
import { withStore } from "../merge/store.js";
import { NO_CAUSE, type Outcome } from "../state/outcome.js";
import type { Listing, Requested } from "./requested.js";
import { evidenceContext } from "./workspace.js";

const SOURCES_A_REQUEST = 20;
const AT_ONCE = 4;

/** Replaces what was reported, or never answered, with what the branches bear out now. */
export async function verify(listing: Listing, requested: Requested[]): Promise<Requested[]> {
  const checkable = requested.filter((one) => isCheckable(listing, one));
  const numbers = [...new Set(checkable.map(({ pull }) => pull.number))];
  const outcomes = new Map<Requested, Outcome | undefined>();
  const limit = pLimit(AT_ONCE);
  for (let start = 0; start < numbers.length; start += SOURCES_A_REQUEST) {
    const sources = await readSources(
      listing.repo,
      numbers.slice(start, start + SOURCES_A_REQUEST),
    );
    await limit.map(sources, async (source) => {
      const its = checkable.filter(({ pull }) => pull.number === source.number);
      for (const [one, outcome] of await verifySource(listing, source, its))
        outcomes.set(one, outcome);
    });
  }
  const unread = checkable.find((one) => !outcomes.has(one));
  if (unread) throw new TransientError(`GitHub does not show #${unread.pull.number} as merged`);
  return requested.map((one) => (outcomes.has(one) ? { ...one, outcome: outcomes.get(one) } : one));
}

export function isCheckable({ branches }: Listing, { pull, target }: Requested): boolean {
  return (
    pull.isMerged && pull.changedFiles > 0 && target !== pull.base && branches.includes(target)
  );
}

async function verifySource(
  { repo, config, bot }: Listing,
  source: Source,
  requested: Requested[],
): Promise<[Requested, Outcome | undefined][]> {
  const { landing } = source;
  if (!landing) return [];
  return withStore(tmpdir(), new ObjectReader(repo), async (store) => {
    const context = evidenceContext({ repo, store }, config, bot.slug);
    const evidence = await readEvidence(context, source, landing, {
      targets: requested.map(({ target }) => target),
      recorded: requested.flatMap(({ outcome }) =>
        outcome?.kind === "backport" ? outcome.pull : [],
      ),
    });
    const found: [Requested, Outcome | undefined][] = [];
    for (const one of requested) found.push([one, await outcomeNow(context, evidence, one)]);
    return found;
  });
}

async function outcomeNow(
  { store, config }: EvidenceContext,
  evidence: Evidence,
  { target, row, outcome }: Requested,
): Promise<Outcome | undefined> {
  const verdict = outcome?.kind === "cancelled" || !row ? outcome : undefined;
  const step = decide({
    request: { target, triggers: [], options: NO_OPTIONS, verdict },
    presence: await evidence.presenceOn(target, outcome),
    backports: evidence.backports.filter(({ base }) => base === target),
    reported: row,
    ...{ newTriggers: [], topic: undefined, hasNewHelp: false, isSourceReverted: false },
  });
  if (step.kind === "follow") {
    const { number: pull, state, isDraft, facts } = step.backport;
    const isUnfinished =
      facts?.draft && (isDraft || (outcome?.kind === "backport" && outcome.draft));
    const draft = isUnfinished ? { unsettled: 0, cause: NO_CAUSE } : undefined;
    return { kind: "backport", pull, state, draft, warnings: [] };
  }
  const known = step.kind === "report" ? step.outcome : undefined;
  if (known && known.kind !== "conflict" && known.kind !== "refused") return known;
  if (outcome?.kind === "awaits-reverted") return outcome;

  const [landed, tip] = [await orNothing(evidence.landed), evidence.tips.get(target)];
  const plan =
    landed && tip && (await orNothing(planPick(store, [landed], tip.tree, pickOptionsOf(config))));
  if (plan?.kind === "already-present") return plan;
  return known ?? (outcome?.kind === "awaits-topic" ? outcome : undefined);
}
