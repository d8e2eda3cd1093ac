import { isDeepStrictEqual } from "node:util";
import { type BranchMatch, matchBranch } from "../../config/branch-spelling.js";
import { type ClosedGate, isAllowed } from "../../config/labels.js";
import type { Config } from "../../config/schema.js";
import { type BranchList, listBranches } from "../../github/branches.js";
import type { Repository } from "../../github/repository.js";
import { type Outcome, refusal } from "../../state/outcome.js";
import type { Row } from "../../state/status.js";
import { BACKPORT_LIMITS } from "../common/limits.js";
import type { Acceptance } from "../evidence/arrivals.js";
import { NO_OPTIONS, type Options, type Trigger, targetsMeantBy } from "./triggers.js";

/** All that is wanted for one target. */
export interface Request {
  target: string;
  /** Oldest first, from the last cancel on. */
  triggers: Trigger[];
  options: Options;
  acceptance?: Acceptance | undefined;
  /** What rules the backport out, whatever a merge would give. */
  obstacle?: Outcome | undefined;
}

export interface RequestContext {
  config: Config;
  /** The source pull request's. */
  base: string;
  gate: ClosedGate | undefined;
  branches: Map<string, BranchMatch>;
  rows: Row[];
  /** The targets that have a row. A bare cancel covers them, though their labels may be gone. */
  reported: string[];
  /** False for a label from before the App was there. */
  wasSeen(trigger: Trigger, target: string): boolean;
  canWrite(login: string): Promise<boolean>;
}

/** Past this many names that the first page of branches lacks, one listing is cheaper. */
const MAX_LOOKUPS = 3;

/** Plays the triggers in their order, and gives what is then wanted for each branch. */
export async function toRequests(context: RequestContext, triggers: Trigger[]): Promise<Request[]> {
  const requests = new Map<string, Request>();
  const missing = new Map<string, Outcome>();
  for (const trigger of withFirstMeanings(context, triggers)) {
    const match = trigger.name === undefined ? undefined : context.branches.get(trigger.name);
    const isSlip = match?.kind === "no-branch" && match.nearMiss && !trigger.isMapped;
    const isPassedOver =
      trigger.onlyIfBranch && match?.kind === "no-branch" && !match.isAmbiguous && !isSlip;
    if (trigger.name !== undefined && (!match || isPassedOver)) continue;
    const named = match?.kind === "branch" ? match.name : trigger.name;
    const isUnwanted = named === context.base || isSilencedBy(context.gate, trigger);
    if (named && trigger.isMapped && isUnwanted && !context.reported.includes(named)) continue;
    if (named && match?.kind === "no-branch") missing.set(named, match);

    const all = [...requests.keys(), ...(trigger.kind === "cancel" ? context.reported : [])];
    for (const target of named === undefined ? new Set(all) : [named]) {
      const before = requests.get(target) ?? { target, triggers: [], options: NO_OPTIONS };
      // A cancel that names neither a request nor a branch is a slip, which its row should show.
      const isStray = trigger.kind === "cancel" && missing.has(target) && !requests.has(target);
      requests.set(target, isStray ? before : await apply(context, trigger, before));
    }
  }
  return [...requests.values()].map((request) => {
    const { target, obstacle } = request;
    if (obstacle?.kind === "cancelled" || obstacle?.kind === "predates-app") return request;
    return { ...request, obstacle: missing.get(target) ?? ruleOut(context, target) ?? obstacle };
  });
}

/** A request keeps the branch that it meant, when its name has come to stand for another. */
function withFirstMeanings({ rows, branches }: RequestContext, triggers: Trigger[]): Trigger[] {
  const branchOf = (name = ""): string | undefined => {
    const match = branches.get(name);
    return match?.kind === "branch" ? match.name : undefined;
  };
  return triggers.flatMap((trigger) => {
    const same = triggers.filter(({ id }) => id === trigger.id);
    const meant = targetsMeantBy(trigger.id, rows).filter((name) => branchOf(name) === name);
    const lost = meant.filter((name) => !same.some((one) => branchOf(one.name) === name));
    if (lost.length === 0 || same.some(({ name }) => name === undefined)) return trigger;
    const moved = same.filter(({ name }) => !meant.includes(branchOf(name) ?? ""));
    const restored = trigger === (moved[0] ?? same[0]) ? lost : [];
    return [
      ...(moved.includes(trigger) ? [] : [trigger]),
      ...restored.map((name) => ({ ...trigger, name })),
    ];
  });
}

/** Version labels are on most pull requests, and only some of those are meant to be backported. */
function isSilencedBy(
  gate: ClosedGate | undefined,
  { onlyIfBranch, label = "" }: Trigger,
): boolean {
  return (
    gate !== undefined && (gate.kind === "skipped" || onlyIfBranch === true || /^v?\d/i.test(label))
  );
}

/** The requests that call for a merge, up to the limit. */
export function workable(requests: Request[]): Request[] {
  return requests.filter(({ obstacle }) => !obstacle).slice(0, BACKPORT_LIMITS.targets);
}

/** The names that the triggers use, up to what a comment can list, and how many more there are. */
export function namesOf(triggers: Trigger[], rows: Row[]): { names: string[]; unlisted: number } {
  const all = [...new Set(triggers.flatMap(({ name }) => name ?? []))];
  const names = all.slice(0, BACKPORT_LIMITS.listedTargets);
  const meant = triggers.flatMap(({ id }) => targetsMeantBy(id, rows));
  return { names: [...new Set([...names, ...meant])], unlisted: all.length - names.length };
}

export async function matchBranches(
  repo: Repository,
  names: string[],
  listed: BranchList,
): Promise<Map<string, BranchMatch>> {
  let branches = listed.names;
  const unseen = (): string[] => names.filter((name) => !branches.includes(name));
  if (!listed.isComplete && unseen().length <= MAX_LOOKUPS) {
    const found = await Promise.all(unseen().map((name) => listBranches(repo, name)));
    branches = branches.concat(found.flat());
  }
  if (!listed.isComplete && unseen().length > 0) branches = await listBranches(repo);
  return new Map(names.map((name) => [name, matchBranch(name, branches)]));
}

async function apply(
  context: RequestContext,
  trigger: Trigger,
  request: Request,
): Promise<Request> {
  const { target, triggers, obstacle } = request;
  const { kind, by, name } = trigger;
  if (kind === "cancel") {
    const cancelled = { kind: "cancelled", by: by.login } as const;
    return { target, triggers: [trigger], options: NO_OPTIONS, obstacle: cancelled };
  }
  const isCancelled = obstacle?.kind === "cancelled";
  // Only a trigger that names the target undoes a cancel.
  if (isCancelled && name === undefined) return request;

  const objection = kind === "label" ? await objectionTo(context, trigger, target) : undefined;
  if (objection) return triggers.length > 0 ? request : { ...request, obstacle: objection };
  const asksAgain = kind === "backport" && (name !== undefined || trigger.options.force);
  const accepted = { id: trigger.id, by: by.login, at: trigger.at };
  return {
    target,
    triggers: [...(isCancelled ? [] : triggers), trigger],
    options: optionsAfter(kind === "done" ? NO_OPTIONS : request.options, trigger),
    acceptance: kind === "done" ? accepted : asksAgain ? undefined : request.acceptance,
  };
}

/** Choices add up until a cancel. A bare command, or one that chooses, keeps the other options too. */
function optionsAfter(before: Options, { name, options }: Trigger): Options {
  if (name === undefined && isDeepStrictEqual(options, NO_OPTIONS)) return before;
  if (!options.choices) return before.choices ? { ...options, choices: before.choices } : options;
  return {
    ...before,
    ...options,
    draft: before.draft || options.draft,
    prerequisites: [...new Set([...before.prerequisites, ...options.prerequisites])],
    choices: [...(before.choices ?? []), ...options.choices],
  };
}

async function objectionTo(
  { config, wasSeen, canWrite }: RequestContext,
  label: Trigger,
  target: string,
): Promise<Outcome | undefined> {
  if (!wasSeen(label, target)) return { kind: "predates-app" };
  // An App that can add labels was let in by an administrator.
  const { isBot, login } = label.by;
  const mayAsk = isBot || config.label_permission === "triage" || (await canWrite(login));
  return mayAsk ? undefined : refusal("label-permission", login);
}

function ruleOut({ base, config, gate }: RequestContext, target: string): Outcome | undefined {
  if (target === base) return { kind: "same-as-base" };
  if (gate) return { kind: "gated", label: gate.label, isMissing: gate.kind === "missing" };
  if (!isAllowed(base, config.allowed_source_branches)) return refusal("source-not-allowed", base);
  return isAllowed(target, config.allowed_target_branches)
    ? undefined
    : refusal("target-not-allowed");
}
