import { targetsOfLabel } from "../../config/labels.js";
import { refOf } from "../../github/branches.js";
import { type Check, keepCheck } from "../../github/checks.js";
import { ObjectReader } from "../../github/object-reader.js";
import { readOpenChange } from "../../github/open-change.js";
import { prefetch } from "../../github/prefetch.js";
import { keepForecast } from "../../github/read-ahead.js";
import { withStore } from "../../merge/store.js";
import { CHECK_NAMES, type Forecast, type Forecasts, previewResult } from "../../report/checks.js";
import { refusal } from "../../state/outcome.js";
import { allEnded } from "../common/best-effort.js";
import { TOO_MANY_TARGETS } from "../common/limits.js";
import type { Pass } from "../common/pass.js";
import { isRerun, moveOf } from "../events/wake.js";
import { watchForPreview } from "../events/watches.js";
import { planFor, readSource } from "../facts/source.js";
import { readTarget, type Target } from "../facts/target.js";
import { commitsOf, notesOn } from "../pick/prepare.js";
import { refusalFor } from "../pick/refusals.js";
import type { Wanted } from "../requests/read.js";
import { workable } from "../requests/requests.js";
import { decide } from "../rules/decide.js";
import { leftOutOf, outcomeOf } from "../rules/state.js";

/** On an open pull request, keeps a check that says how each backport would go. No git writes. */
export async function preview(pass: Pass, wanted: Wanted): Promise<void> {
  const { requests } = wanted;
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
    if (requests.length > 0) return previewResult(await forecastAll(pass, wanted));
    return exists ? previewResult([]) : undefined;
  });
}

export async function showPreview(
  { repo, pull, bot, events }: Pass,
  inputs: unknown,
  compute: Check["compute"],
): Promise<void> {
  const isOutdated = moveOf(events) !== undefined;
  const check = { app: bot, name: CHECK_NAMES.preview, head: pull.head, isOutdated };
  await keepCheck(repo, { ...check, isRerun: isRerun(events), inputs, compute });
}

/** What a pass would decide and pick, were the pull request merged now. */
async function forecastAll(pass: Pass, wanted: Wanted): Promise<Forecasts> {
  const { repo, pull } = pass;
  const targets = workable(wanted.requests).map(({ target }) => target);
  const change = await readOpenChange(repo, pull);
  const sources = [change.id, change.parent].filter((id) => id !== undefined);
  await prefetch(repo, { paths: pull.paths, targets: targets.map(refOf), sources });
  return withStore(pass.scratchRoot, new ObjectReader(repo), async (store) => {
    const landed = Promise.resolve({ pull: pull.number, commits: [change] });
    const source = await readSource(pass, store, { landed, wanted, rows: [] });
    const question = source.inspection.asked;
    keepForecast(repo, pull.number, { question, base: pull.base, paths: pull.paths, targets });
    const targetsRead = await allEnded(
      wanted.requests.map(({ target }) => readTarget(source, target)),
    );
    return allEnded(
      targetsRead.map(async (target) => {
        const found = await forecast(target).catch(
          (error: unknown) => refusalFor(error) ?? Promise.reject(error),
        );
        return { target: target.name, forecast: found, leftOut: leftOutOf(target.facts, found) };
      }),
    );
  });
}

async function forecast(target: Target): Promise<Forecast> {
  const { facts, wanted } = target;
  const decision = decide(facts);
  if (decision.kind === "follow") return outcomeOf(decision.backport);
  if ("outcome" in decision) return decision.outcome;
  if (decision.kind === "none" || !workable(wanted.requests).includes(decision.request))
    return refusal("limit", TOO_MANY_TARGETS);
  const { plan, landed, tip } = await planFor(target, decision.request, facts);
  if (plan.kind === "clean")
    return {
      kind: "clean",
      cautions: (await notesOn(target.context, commitsOf(landed), tip.tree, plan)).cautions,
    };
  if (plan.kind === "empty") return refusal("nothing-chosen");
  if (plan.kind !== "conflict") return plan;
  const { conflicts: files, renamesCutShort } = plan.conflict;
  return { kind: "will-conflict", files, renamesCutShort };
}
