import { refOf } from "../../github/branches.js";
import { canWrite } from "../../github/issues.js";
import type { Landing } from "../../github/landing.js";
import { prefetch } from "../../github/prefetch.js";
import type { PullSummary } from "../../github/pull-summary.js";
import type { Store } from "../../merge/store.js";
import type { Row, Status } from "../../state/status.js";
import type { Pass } from "../common/pass.js";
import { watch } from "../events/watches.js";
import type { EvidenceContext } from "../evidence/backports.js";
import { type Evidence, readEvidence } from "../evidence/evidence.js";
import { findTopicPull } from "../evidence/topic.js";
import type { Wanted } from "../requests/read.js";
import { type Request, workable } from "../requests/requests.js";

/** What the targets of one merged pull request share. */
export interface SourceFacts {
  pass: Pass;
  context: EvidenceContext;
  evidence: Evidence;
  wanted: Wanted;
  topic: PullSummary | undefined;
}

export async function readSource(
  pass: Pass,
  store: Store,
  landing: Landing,
  wanted: Wanted,
  { rows }: Status,
): Promise<SourceFacts> {
  const { repo, pull, config, bot, events } = pass;
  const context = { repo, config, bot, store, canWrite: (login: string) => canWrite(repo, login) };
  const live = workable(wanted.requests);
  const missing = wanted.requests.filter(({ verdict }) => verdict?.kind === "no-branch");
  const targets = [...new Set([...rows, ...wanted.requests].map(({ target }) => target))].filter(
    (name) => name !== pull.base && !missing.some(({ target }) => target === name),
  );
  const recorded = rows.flatMap(({ outcome }) =>
    outcome.kind === "backport" || outcome.kind === "reverted" ? (outcome.pull ?? []) : [],
  );
  const alsoRead = [...new Set(events.flatMap((event) => (event.kind === "wake" ? event.by : [])))];
  const everything = { files: [], isDone: false };
  await Promise.all(live.map(({ target }) => watch(pass, target, everything)));

  const [evidence, topic] = await Promise.all([
    readEvidence(context, pull, landing, { targets, recorded, alsoRead: alsoRead.slice(-50) }),
    readTopic(pass, context, landing, wanted, rows),
    prefetchMerges(
      pass,
      landing,
      live.filter((request) => isUnanswered(request, rows)),
    ),
  ]);
  return { pass, context, evidence, wanted, topic };
}

async function readTopic(
  pass: Pass,
  context: SourceFacts["context"],
  { base, mergedAt }: Landing,
  { requests, answered }: Wanted,
  rows: Row[],
): Promise<PullSummary | undefined> {
  const waits = rows.flatMap(({ outcome }) => (outcome.kind === "awaits-topic" ? outcome : []));
  const waiting = workable(requests).filter((request) => mayWait(request, rows));
  const watched = new Set(waits.map(({ branch }) => branch));
  const search = {
    arrivedAt: Date.parse(mergedAt),
    hasWaited: waits.length > 0 || (rows.length === 0 && answered.size > 0),
    async watch(branch: string) {
      watched.add(branch);
      await watch(pass, branch, { files: [], isDone: false });
    },
  };
  const topic = waiting.length > 0 ? await findTopicPull(context, base, search) : undefined;
  for (const branch of watched) if (branch !== topic?.branch) await watch(pass, branch, undefined);
  return topic;
}

function mayWait({ target, triggers }: Request, rows: Row[]): boolean {
  const outcome = rows.find((row) => row.target === target)?.outcome;
  const hasBegun =
    outcome &&
    !["awaits-topic", "retrying", "no-branch", "refused", "cancelled", "gated"].includes(
      outcome.kind,
    );
  return !hasBegun && triggers.every(({ kind }) => kind === "label");
}

function isUnanswered({ target, triggers }: Request, rows: Row[]): boolean {
  const row = rows.find((found) => found.target === target);
  if (row?.outcome.kind === "backport" && row.outcome.state !== "closed") return false;
  return triggers.some(({ id }) => !row?.triggers.includes(id));
}

/** Asks for the merges' objects beside the branches, which saves the round trips of a walk. */
async function prefetchMerges(
  { repo, pull }: Pass,
  landing: Landing,
  requests: Request[],
): Promise<void> {
  const { mergeCommit, mergeParents } = landing;
  if (!mergeCommit || requests.length === 0) return;
  // A merged branch of one commit is picked too, from its own parent.
  const [, head] = landing.commitCount === 1 ? mergeParents : [];
  const sources = [mergeCommit.id, mergeCommit.parent, head?.id, head?.parent];
  await prefetch(repo, {
    paths: pull.paths,
    targets: requests.map(({ target }) => refOf(target)),
    sources: sources.filter((id) => id !== undefined),
  });
}
