import { isReleaseName } from "../../config/branch-spelling.js";
import { closedGate } from "../../config/gates.js";
import { isNamedTarget, maintainedBranches } from "../../config/maintained.js";
import type { Config } from "../../config/schema.js";
import { ObjectReader } from "../../github/object-reader.js";
import { readPull } from "../../github/source-pull.js";
import type { Source } from "../../github/sources.js";
import { readSources } from "../../github/sources.js";
import type { Commit } from "../../merge/commit.js";
import { isHousekeeping } from "../../merge/housekeeping.js";
import { originsOf } from "../../merge/message.js";
import type { Advice } from "../../state/advice.js";
import { allEnded, once, orNothing } from "../common/best-effort.js";
import { BACKPORT_LIMITS } from "../common/limits.js";
import { readStatus } from "../common/own-comments.js";
import { claimantsAmong, type EvidenceContext } from "../evidence/backports.js";
import { soughtIn } from "../evidence/change.js";
import { claimsOf, factsOf } from "../evidence/claims.js";
import { type Earlier, findEarlier } from "../evidence/earlier.js";
import { inspect } from "../evidence/inspect.js";
import { isRevert, revertedBy, undoes } from "../evidence/reverts.js";
import { findLastingBranch, hasLastingName, mayBeTopic } from "../evidence/topic.js";
import { findLanded } from "../pick/landed.js";
import { type AdviceFacts, advise } from "../rules/advice.js";
import { showsPresence, stateOf } from "../rules/state.js";

export interface AdviceQuestion extends Pick<AdviceFacts, "wanted" | "decided"> {
  labels: string[];
  /** The advice that the bot has given so far. */
  reported: Advice[];
  /** All of the repository's. It is called only where they are needed. */
  branches(): Promise<string[]>;
  /** The bot leaves these to `status` and the dashboard. */
  withForwardPorts?: boolean;
}

export interface Advised {
  advice: Advice[];
  /** The pull requests that it mends or reverts. */
  mended: Source[];
  /** The branches that were asked for those, since one may gain them later. */
  asked?: string[];
}

/** The one answer to "which branches may need this, though nobody has asked?" It writes nothing. */
export async function readAdvice(
  whole: EvidenceContext,
  source: Source,
  question: AdviceQuestion,
): Promise<Advised> {
  const { config } = whole;
  const { landing, base } = source;
  if (!config.advice || !landing) return { advice: [], mended: [] };
  const repo = { ...whole.repo, api: whole.repo.api.limitedTo(BACKPORT_LIMITS.adviceRequests) };
  const context = { ...whole, repo, store: whole.store.readingFrom(new ObjectReader(repo)) };
  // A backport repeats its source's words, and its source has had the advice.
  const isCopy = base !== repo.defaultBranch && (await isBackport(context, source));
  const said = question.reported.flatMap((one) =>
    one.kind === "follow-up" ? (one.with?.at(-1) ?? one.of ?? []) : [],
  );
  const named = isCopy ? [] : await findEarlier(context, source, said);
  const isReviewed =
    named.length === 0 || (await findLastingBranch(context, base, Date.parse(landing.mergedAt)));
  const mended = named.flatMap(({ pull }) => (isReviewed && pull) || []);
  if (!isReviewed || closedGate(question.labels, config)?.kind === "skipped")
    return { advice: [], mended };

  const isWorthAList = config.maintained_branches && named.length + question.wanted.length > 0;
  const maintained = isWorthAList ? maintainedBranches(config, await question.branches()) : [];
  const commits = once(async () => (await orNothing(findLanded(repo, landing)))?.commits ?? []);
  const asked = new Set<string>();
  const earlier = await allEnded(
    named.map(async (one) => {
      const isBorneOut = !one.isReverted || (await isUndoneBy(context, one, await commits()));
      const where = { maintained, asked, ignored: [base, ...question.decided] };
      return {
        ...one,
        branches: (isBorneOut && (await orNothing(branchesWith(context, one, where)))) || [],
      };
    }),
  );
  const isFix =
    question.withForwardPorts &&
    !isCopy &&
    !named.some(({ isReverted }) => isReverted) &&
    !isRevert(repo, { message: source.title }) &&
    isReleaseBranch(base, repo, config) &&
    !isHousekeeping(source) &&
    (source.isFromFork || !hasLastingName(context, source.branch));
  const defaultBranch = isFix ? repo.defaultBranch : undefined;
  // Another pull request's backport may have taken this one along, and rewritten its lines since.
  const carried = source.mentions
    .filter(
      (one) => one.state !== "closed" && factsOf(context, one)?.included.includes(source.number),
    )
    .map((one) => one.base);
  const decided = [...question.decided, ...carried];
  const isOnRelease = question.wanted.length > 0 && isReleaseBranch(base, repo, config);
  const wanted = [...question.wanted, ...(isOnRelease ? [base] : [])];
  const facts = { config, base, maintained, wanted, decided, earlier, defaultBranch };
  const possible = advise(facts).slice(0, BACKPORT_LIMITS.targets);
  if (possible.length === 0) return { advice: [], mended, asked: [...asked] };

  const targets = possible.map(({ target }) => target);
  const inspection = await inspect(context, { pull: source, commits: commits() }, { targets });
  if (await inspection.findRevert()) return { advice: [], mended };
  const lacking = await allEnded(
    possible.map(async (one) => {
      const state = stateOf(await inspection.standingOn(one.target));
      const isLacking = !state || state.kind === "offered" || state.outcome.kind === "partial";
      return isLacking && inspection.tips.has(one.target) ? [one] : [];
    }),
  );
  return { advice: lacking.flat(), mended, asked: [...asked] };
}

export function isReleaseBranch(
  branch: string,
  { defaultBranch }: { defaultBranch: string | undefined },
  config: Config,
): boolean {
  return branch !== defaultBranch && (isReleaseName(branch) || isNamedTarget(branch, config));
}

async function isBackport(context: EvidenceContext, source: Source): Promise<boolean> {
  const messages = [
    source.body,
    source.landing?.mergeCommit?.message,
    ...source.own.map(({ message }) => message),
  ];
  if (factsOf(context, source) || originsOf(messages.join("\n")).length > 0) return true;
  // The number at the end of a title can be an issue's.
  return (await readSources(context.repo, claimsOf(context, source))).length > 0;
}

/** That a pull request reverts another is only a claim. */
async function isUndoneBy(
  { store }: EvidenceContext,
  earlier: Earlier,
  commits: Commit[],
): Promise<boolean> {
  const [first, last] = [commits[0], commits.at(-1)];
  return (
    !!first &&
    !!last &&
    undoes({ ...last, parentTree: first.parentTree }, soughtIn(store, earlier.commits))
  );
}

/** Of the maintained branches and those that the change was merged into, the ones that have it now. */
async function branchesWith(
  context: EvidenceContext,
  { pull, commits }: Earlier,
  { maintained, ignored, asked }: { maintained: string[]; ignored: string[]; asked: Set<string> },
): Promise<string[]> {
  const backports = claimantsAmong(context, {
    source: pull,
    pulls: pull?.mentions ?? [],
    recorded: [],
  });
  const reached = [...backports, ...(pull ? [pull] : [])]
    .filter(({ state }) => state === "merged")
    .map(({ base }) => base);
  const reported = pull ? await reportedTargets(context, pull) : [];
  const targets = [
    ...new Set([
      ...reached.filter((branch) => branch !== pull?.base || !mayBeTopic(context, branch)),
      ...reported,
      ...maintained,
    ]),
  ]
    .filter((branch) => !ignored.includes(branch))
    .slice(0, BACKPORT_LIMITS.targets);
  if (targets.length === 0) return [];
  for (const target of targets) asked.add(target);
  const inspection = await inspect(context, { pull, commits }, { targets });
  const standings = await allEnded(targets.map((target) => inspection.standingOn(target)));
  // By its content, a revert is also on each branch that never had what it reverts.
  const undone = pull && revertedBy(context.repo, pull);
  const needsCommit = undone && undone.commits.length + undone.pulls.length > 0;
  return targets.filter((_, index) => {
    const presence = standings[index]?.presence;
    const has = presence?.kind === "on-branch" || presence?.kind === "partial";
    return has && (presence.commit || !needsCommit);
  });
}

/** A backport that was pushed mentions nothing, so only the bot's comment knows of it. */
async function reportedTargets(
  { repo, bot }: EvidenceContext,
  { number }: Source,
): Promise<string[]> {
  const comments = (await readPull(repo, repo.id, number))?.pull.comments ?? [];
  const { rows } = readStatus(bot, comments).status;
  return rows.filter(({ outcome }) => showsPresence(outcome)).map(({ target }) => target);
}
