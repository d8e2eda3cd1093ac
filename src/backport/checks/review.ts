import { isSameLabel } from "../../config/label-forms.js";
import { type Check, keepCheck } from "../../github/checks.js";
import { addLabels, canWrite, removeLabel } from "../../github/issues.js";
import { ObjectReader } from "../../github/object-reader.js";
import { readOpenChange } from "../../github/open-change.js";
import { readPull } from "../../github/source-pull.js";
import { readSources, type Source } from "../../github/sources.js";
import type { Step } from "../../merge/commit.js";
import { BudgetSpent } from "../../merge/limits.js";
import { reviewBackport } from "../../merge/review.js";
import { type Store, withStore } from "../../merge/store.js";
import { CHECK_NAMES, type CheckResult } from "../../report/checks.js";
import { explainRefusal } from "../../report/refusals.js";
import { reviewResult, unreviewedResult } from "../../report/review.js";
import { progressOf } from "../../state/status.js";
import { disarm, isArmedByBot } from "../common/auto-merge.js";
import { unlessRefused } from "../common/best-effort.js";
import { readStatus } from "../common/own-comments.js";
import type { Pass } from "../common/pass.js";
import { isVouchedFor } from "../evidence/backports.js";
import { claimsOf, factsOf } from "../evidence/claims.js";
import { findAllLanded } from "../pick/included.js";
import type { Landed } from "../pick/landed.js";
import { commitsOf } from "../pick/prepare.js";
import { refusalFor } from "../pick/refusals.js";

/** Anyone can open a pull request that claims to be a backport. This allows one search for renames. */
const UNVOUCHED_REQUESTS = 150;

/** On an open backport, keeps the review check, the clean label and the bot's auto-merge true. */
export async function reviewOpenBackport(pass: Pass): Promise<void> {
  const { repo, pull, config, events } = pass;
  if (pull.state !== "open") return;
  // A typo elsewhere in the configuration must not leave the label on a backport that differs.
  const labels = pass.records.cleanLabels(pull.number);
  const label = pass.problems.length > 0 ? (await labels.read()).get("name") : config.clean_label;
  const actsOnResult = label !== undefined || isArmedByBot(pass, pull);
  if (!config.review_check && !actsOnResult) return;
  const sources = await findSources(pass);
  const isVouched =
    sources.length > 0 &&
    (await isVouchedFor({ canWrite: (login) => canWrite(repo, login) }, pull));
  let result: Promise<CheckResult> | undefined;
  const compute = (): Promise<CheckResult> => {
    result ??= compareOpen(pass, sources, isVouched);
    return result;
  };

  const isEqual = actsOnResult && sources.length > 0 && (await compute()).conclusion === "success";
  if (!isEqual) await disarm(pass, pull);
  if (label !== undefined) {
    // The label can waive a review, so a stranger's pick earns it only where one was asked for.
    const isEarned = isEqual && (isVouched || (await isRequested(pass, sources)));
    if (isEarned) await labels.write([["name", label]]);
    await keepLabel(pass, label, { isEarned, isBackport: sources.length > 0 });
  }
  if (sources.length === 0) return;
  // The merge base can move under the same head.
  const isOutdated =
    actsOnResult || events.some(({ kind }) => ["pull", "wake", "push"].includes(kind));
  // A run belongs to a commit, and anyone can open a second pull request from that commit.
  await showReview(pass, { ...pull, sources, isOutdated }, async (exists) =>
    exists && !isVouched ? undefined : compute(),
  );
}

async function keepLabel(
  pass: Pass,
  label: string,
  { isEarned, isBackport }: { isEarned: boolean; isBackport: boolean },
): Promise<void> {
  const { repo, pull } = pass;
  const hasLabel = pull.labels.some((one) => isSameLabel(one, label));
  const labelling = pull.labellings.findLast((one) => isSameLabel(one.label, label));
  if (isEarned && !hasLabel) await unlessRefused(pass, addLabels(repo, pull.number, [label]));
  if (!isEarned && hasLabel && (isBackport || labelling?.actor.isBot)) {
    await unlessRefused(pass, removeLabel(repo, pull.number, label));
  }
}

export async function showReview(
  { repo, bot, config }: Pass,
  backport: Pick<Check, "head" | "isNew" | "isOutdated"> & { base: string; sources: number[] },
  compute: Check["compute"],
): Promise<void> {
  if (!config.review_check) return;
  const { head, base, sources, isNew, isOutdated } = backport;
  const inputs = [base, sources.toSorted((a, b) => a - b)];
  const check = { appId: bot.appId, name: CHECK_NAMES.review, head, isNew, isOutdated };
  await keepCheck(repo, { ...check, inputs, compute });
}

export async function compareWithPick(
  store: Store,
  landed: Landed[],
  backport: Step,
): Promise<CheckResult> {
  const sources = landed.map(({ pull }) => pull);
  return reviewResult(sources, await reviewBackport(store, commitsOf(landed), backport));
}

/** The merged pull requests that this one says it backports. Of a chain, the last link counts. */
async function findSources(pass: Pass): Promise<number[]> {
  const { repo, pull, bot } = pass;
  const facts = factsOf(bot, pull);
  if (facts) return [...facts.included, facts.source];
  const claimed = await readSources(repo, claimsOf(pass, pull));
  const merged = claimed.filter(({ state, base }) => state === "merged" && base !== pull.base);
  const isPassedOn = ({ number, base }: Source): boolean =>
    merged.some((later) => later.base !== base && claimsOf(pass, later).includes(number));
  return merged.filter((source) => !isPassedOn(source)).map(({ number }) => number);
}

async function compareOpen(
  pass: Pass,
  sources: number[],
  isTrusted: boolean,
): Promise<CheckResult> {
  const { pull, scratchRoot } = pass;
  const api = isTrusted ? pass.repo.api : pass.repo.api.limitedTo(UNVOUCHED_REQUESTS);
  const repo = { ...pass.repo, api };
  try {
    const [landed, change] = await Promise.all([
      findAllLanded(repo, sources, pass.config.allowed_source_branches),
      readOpenChange(repo, pull),
    ]);
    return await withStore(scratchRoot, new ObjectReader(repo), (store) =>
      compareWithPick(store, landed, change),
    );
  } catch (error) {
    if (error instanceof BudgetSpent)
      return unreviewedResult(sources, "It is too large to compare.");
    const refused = refusalFor(error);
    if (refused) return unreviewedResult(sources, explainRefusal(refused).cause);
    throw error;
  }
}

async function isRequested({ repo, pull, bot }: Pass, sources: number[]): Promise<boolean> {
  for (const number of sources) {
    const comments = (await readPull(repo, repo.id, number))?.pull.comments ?? [];
    const row = readStatus(bot, comments).status.rows.find(({ target }) => target === pull.base);
    if (!row || row.triggers.length === 0 || row.outcome.kind === "refused" || !progressOf(row))
      return false;
  }
  return true;
}
