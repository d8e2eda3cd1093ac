import { targetOfLabel } from "../../config/labels.js";
import { readBranches, refOf } from "../../github/branches.js";
import { keepCheck } from "../../github/checks.js";
import { findMergeBase, type HistoryCommit, readCommits } from "../../github/commits.js";
import { TransientError } from "../../github/errors.js";
import { ObjectReader } from "../../github/object-reader.js";
import { prefetch } from "../../github/prefetch.js";
import { cherryPick } from "../../merge/cherry-pick.js";
import type { Commit } from "../../merge/commit.js";
import { EMPTY_TREE } from "../../merge/objects.js";
import { type Store, withStore } from "../../merge/store.js";
import {
  CHECK_NAMES,
  type CheckResult,
  type Forecast,
  previewResult,
} from "../../report/checks.js";
import { refusal } from "../../report/outcome.js";
import { type Request, workable } from "../asking/requests.js";
import { allEnded } from "../best-effort.js";
import { commitsOf, findLandedWith } from "../landed/pick-landed.js";
import { TOO_MANY_TARGETS } from "../limits.js";
import type { Pass } from "../pass.js";
import { refusalFor } from "../refusals.js";
import { pickOptionsOf } from "../targets/plan.js";

/** On an open pull request, keeps a check that says how each backport would go. No git writes. */
export async function preview(pass: Pass, requests: Request[]): Promise<void> {
  const { pull, config } = pass;
  const wasAsked = pull.labellings.some(({ label }) => targetOfLabel(label, config));
  if (!config.pre_merge_check || (requests.length === 0 && !wasAsked)) return;
  await showPreview(pass, [pull.base, requests, config.skip_on_conflict], async (exists) => {
    if (requests.length > 0) return previewResult(await forecastAll(pass, requests));
    return exists ? previewResult([]) : undefined;
  });
}

export async function showPreview(
  { repo, pull, bot }: Pass,
  inputs: unknown,
  compute: (exists: boolean) => Promise<CheckResult | undefined>,
): Promise<void> {
  const check = { appId: bot.appId, name: CHECK_NAMES.preview, head: pull.head };
  await keepCheck(repo, { ...check, inputs, compute });
}

async function forecastAll(
  pass: Pass,
  requests: Request[],
): Promise<{ target: string; forecast: Forecast }[]> {
  const { repo, pull } = pass;
  const targets = workable(requests).map(({ target }) => target);
  const [{ tips }, change] = await Promise.all([
    readBranches(repo, { tips: targets }),
    readChange(pass),
  ]);
  const sources = [change.id, change.parent].filter((id) => id !== undefined);
  await prefetch(repo, { paths: pull.paths, targets: targets.map(refOf), sources });

  return withStore(pass.scratchRoot, new ObjectReader(repo), (store) =>
    allEnded(
      requests.map(async (request) => {
        const { target, verdict } = request;
        const tip = tips.get(target);
        const found = verdict ?? (tip && (await forecast(pass, store, request, change, tip)));
        return { target, forecast: found ?? refusal("limit", TOO_MANY_TARGETS) };
      }),
    ),
  );
}

/** The whole pull request as one step from where it left its base, as a squash would land it. */
async function readChange({ repo, pull }: Pass): Promise<Commit> {
  const [[head], base] = await Promise.all([
    readCommits(repo, [pull.head]),
    findMergeBase(repo, refOf(pull.base), pull.head),
  ]);
  if (!head) throw new TransientError("The pull request's head cannot be read yet");
  return { ...head, parent: base?.id, parentTree: base?.tree ?? EMPTY_TREE };
}

async function forecast(
  pass: Pass,
  store: Store,
  request: Request,
  change: Commit,
  tip: HistoryCommit,
): Promise<Forecast> {
  try {
    const included = await findLandedWith(pass, request.prerequisites);
    const commits = [...commitsOf(included), change];
    const pick = await cherryPick(store, commits, tip.tree, pickOptionsOf(pass.config));
    if (pick.kind === "clean")
      return { kind: pick.tree === tip.tree ? "already-present" : "clean" };
    const { conflicts: files, renamesCutShort } = pick.conflict;
    return { kind: "will-conflict", files, renamesCutShort };
  } catch (error) {
    const refused = refusalFor(error);
    if (refused) return refused;
    throw error;
  }
}
