import { targetsOfLabel } from "../../config/labels.js";
import { readBranches, refOf } from "../../github/branches.js";
import { keepCheck } from "../../github/checks.js";
import type { HistoryCommit } from "../../github/commits.js";
import { ObjectReader } from "../../github/object-reader.js";
import { readOpenChange } from "../../github/open-change.js";
import { prefetch } from "../../github/prefetch.js";
import type { Commit } from "../../merge/commit.js";
import { type Store, withStore } from "../../merge/store.js";
import {
  CHECK_NAMES,
  type CheckResult,
  type Forecast,
  previewResult,
} from "../../report/checks.js";
import { refusal } from "../../state/outcome.js";
import { allEnded } from "../common/best-effort.js";
import { TOO_MANY_TARGETS } from "../common/limits.js";
import type { Pass } from "../common/pass.js";
import { watchForPreview } from "../events/watches.js";
import { findLandedWith } from "../pick/included.js";
import { pickOptionsOf, planPick } from "../pick/plan.js";
import { refusalFor } from "../pick/refusals.js";
import { type Request, workable } from "../requests/requests.js";

/** On an open pull request, keeps a check that says how each backport would go. No git writes. */
export async function preview(pass: Pass, requests: Request[]): Promise<void> {
  const { pull, config } = pass;
  const isShown = pull.state === "open" && config.pre_merge_check;
  const targets = isShown ? workable(requests).map(({ target }) => target) : [];
  await watchForPreview(pass, targets);
  const wasAsked =
    pull.labellings.some(({ label }) => targetsOfLabel(label, config).length > 0) ||
    (config.milestone_requests && pull.milestoning !== undefined);
  if (!isShown || (requests.length === 0 && !wasAsked)) return;
  const asked = requests.map(({ triggers, ...rest }) => [rest, triggers.map(({ id }) => id)]);
  await showPreview(pass, [pull.base, asked, config.skip_on_conflict], async (exists) => {
    if (requests.length > 0) return previewResult(await forecastAll(pass, requests));
    return exists ? previewResult([]) : undefined;
  });
}

export async function showPreview(
  { repo, pull, bot, events }: Pass,
  inputs: unknown,
  compute: (exists: boolean) => Promise<CheckResult | undefined>,
): Promise<void> {
  const isOutdated = events.some((event) => event.kind === "wake" && event.state === "merged");
  const check = { appId: bot.appId, name: CHECK_NAMES.preview, head: pull.head, isOutdated };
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
    readOpenChange(repo, pull),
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

async function forecast(
  pass: Pass,
  store: Store,
  request: Request,
  change: Commit,
  tip: HistoryCommit,
): Promise<Forecast> {
  try {
    const included = await findLandedWith(pass, request.options.prerequisites);
    const landed = [...included.map(({ commits }) => ({ commits })), { commits: [change] }];
    const pick = await planPick(
      store,
      landed,
      tip.tree,
      pickOptionsOf(pass.config, request.options.choices),
    );
    if (pick.kind === "already-present" && pick.isByChoice) return refusal("nothing-chosen");
    if (pick.kind !== "conflict") return pick;
    const { conflicts: files, renamesCutShort } = pick.conflict;
    return { kind: "will-conflict", files, renamesCutShort };
  } catch (error) {
    const refused = refusalFor(error);
    if (refused) return refused;
    throw error;
  }
}
