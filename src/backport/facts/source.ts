import type { Choice } from "../../config/choices.js";
import { refOf } from "../../github/branches.js";
import type { HistoryCommit } from "../../github/commits.js";
import { TransientError } from "../../github/errors.js";
import { canWrite } from "../../github/issues.js";
import type { Landing } from "../../github/landing.js";
import { prefetch } from "../../github/prefetch.js";
import type { PullSummary } from "../../github/pull-summary.js";
import type { PickOptions } from "../../merge/cherry-pick.js";
import type { Store } from "../../merge/store.js";
import type { Row } from "../../state/status.js";
import { orNothing } from "../common/best-effort.js";
import type { Pass } from "../common/pass.js";
import type { EvidenceContext } from "../evidence/backports.js";
import { type Inspection, inspect, type Standing } from "../evidence/inspect.js";
import { findTopicPull } from "../evidence/topic.js";
import { findLandedWith } from "../pick/included.js";
import type { Landed } from "../pick/landed.js";
import { type Plan, pickOptionsOf, preparePick } from "../pick/prepare.js";
import type { Wanted } from "../requests/read.js";
import { type Request, workable } from "../requests/requests.js";

/** What the targets of one pull request share. */
export interface SourceFacts {
  pass: Pass;
  context: EvidenceContext;
  inspection: Inspection;
  /** Rejects where the commits cannot be established. */
  landed: Promise<Landed>;
  wanted: Wanted;
  topic: PullSummary | undefined;
}

export interface SourceQuestion extends Pick<SourceFacts, "landed" | "wanted"> {
  rows: Row[];
  /** Called for each topic branch before it is read. */
  onTopic?(branch: string): Promise<void>;
}

export function contextOf({ repo, config, bot, records }: Pass, store: Store): EvidenceContext {
  return { repo, config, bot, store, records, canWrite: (login) => canWrite(repo, login) };
}

export async function readSource(
  pass: Pass,
  store: Store,
  question: SourceQuestion,
): Promise<SourceFacts> {
  const { pull, events } = pass;
  const { landed, wanted, rows } = question;
  const context = contextOf(pass, store);
  const missing = wanted.requests.filter(({ obstacle }) => obstacle?.kind === "no-branch");
  const targets = [...new Set([...rows, ...wanted.requests].map(({ target }) => target))].filter(
    (name) => name !== pull.base && !missing.some(({ target }) => target === name),
  );
  const alsoRead = [...new Set(events.flatMap((event) => (event.kind === "wake" ? event.by : [])))];
  const commits = orNothing(landed).then((found) => found?.commits ?? []);
  const unanswered = workable(wanted.requests).filter((request) => isUnanswered(request, rows));
  const [inspection, topic] = await Promise.all([
    inspect(
      context,
      { pull, commits },
      { targets, rows, alsoRead: alsoRead.slice(-50), ahead: pass.ahead },
    ),
    pull.landing && readTopic(context, pull.landing, question),
    pull.landing && prefetchMerges(pass, pull.landing, unanswered),
  ]);
  return { pass, context, inspection, landed, wanted, topic };
}

/** What a request would give on its target now: the source, and the pull requests of `--with`. */
export async function planFor(
  { pass, context, inspection, wanted, ...source }: SourceFacts,
  request: Request,
  { backports }: Standing,
): Promise<{ plan: Plan; landed: Landed[]; tip: HistoryCommit; options: PickOptions }> {
  const tip = inspection.tips.get(request.target);
  if (!tip) throw new TransientError("The target branch is gone");
  const landed = await landedFor({ pass, ...source }, request);
  const spent = backports.find((one) => one.merged && one.facts?.hasChoices);
  // Choices are spent once their backport has merged, or a command for the rest would repeat them.
  const choices: Choice[] | undefined = spent
    ? request.triggers
        .filter(({ id, at }) => at > Date.parse(spent.closedAt ?? "") || !wanted.answered.has(id))
        .flatMap(({ options }) => options.choices ?? [])
    : request.options.choices;
  const options = pickOptionsOf(pass.config, choices);
  return {
    landed,
    tip,
    options,
    plan: await preparePick(context.store, landed, tip.tree, options),
  };
}

/** In the order of their merges. */
export async function landedFor(
  { pass, landed }: Pick<SourceFacts, "pass" | "landed">,
  { options: { prerequisites } }: Request,
): Promise<Landed[]> {
  const own = await landed;
  if (prerequisites.length === 0) return [own];
  return [...(await findLandedWith(pass, prerequisites)), ...(pass.pull.landing ? [] : [own])];
}

async function readTopic(
  context: EvidenceContext,
  { base, mergedAt }: Landing,
  { wanted, rows, onTopic }: SourceQuestion,
): Promise<PullSummary | undefined> {
  if (!workable(wanted.requests).some((request) => mayWait(request, rows))) return undefined;
  const hasWaited =
    rows.some(({ outcome }) => outcome.kind === "awaits-topic") ||
    (rows.length === 0 && wanted.answered.size > 0);
  return findTopicPull(context, base, { arrivedAt: Date.parse(mergedAt), hasWaited, onTopic });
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
  { repo, pull, ahead }: Pass,
  landing: Landing,
  requests: Request[],
): Promise<void> {
  const { mergeCommit, mergeParents } = landing;
  if (!mergeCommit || requests.length === 0) return;
  if (ahead && repo.cache.tree(repo.id, mergeCommit.tree)) return;
  // A merged branch of one commit is picked too, from its own parent.
  const [, head] = landing.commitCount === 1 ? mergeParents : [];
  const sources = [mergeCommit.id, mergeCommit.parent, head?.id, head?.parent];
  await prefetch(repo, {
    paths: pull.paths,
    targets: requests.map(({ target }) => refOf(target)),
    sources: sources.filter((id) => id !== undefined),
  });
}
