import type { BackportCommand } from "../../config/commands.js";
import { isAllowed, mapBranchName, targetOfLabel } from "../../config/labels.js";
import { type BranchList, listBranches } from "../../github/branches.js";
import { canWrite } from "../../github/issues.js";
import type { Actor } from "../../github/shapes.js";
import { clip } from "../../report/markdown.js";
import { type Outcome, refusal } from "../../report/outcome.js";
import { BACKPORT_LIMITS } from "../limits.js";
import type { Pass } from "../pass.js";
import { type BranchMatch, matchBranch } from "./branch-spelling.js";
import { backportCommands, type Order } from "./commands.js";

/** One labelling or command. */
export interface Ask {
  id: string;
  at: string;
  /** False for a bare `/backport`, which revives no backport that was closed on purpose. */
  namesTarget: boolean;
}

/** All that is wanted for one target. */
export interface Request {
  target: string;
  asks: Ask[];
  draft: boolean;
  prerequisites: number[];
  /** Set when the answer is known without a merge. */
  verdict?: Outcome;
}

interface Wish extends Omit<Ask, "namesTarget">, Omit<BackportCommand, "kind" | "targets"> {
  /** Undefined means every target so far. */
  name: string | undefined;
  onlyIfBranch?: boolean;
  labeller?: Actor;
}

const MAX_BRANCH_NAME = 255;
/** Past this many names that the first page of branches lacks, one listing is cheaper. */
const MAX_LOOKUPS = 3;

/** Gathers labels and commands by the branch that they mean. */
export async function readRequests(
  pass: Pass,
  orders: Order[],
  listed: BranchList,
): Promise<{ requests: Request[]; unlisted: number }> {
  const wishes = [...labelWishes(pass), ...orders.flatMap((order) => commandWishes(pass, order))];
  wishes.sort((a, b) => Date.parse(a.at) - Date.parse(b.at));
  const names = [...new Set(wishes.flatMap(({ name }) => name ?? []))];
  const kept = names.slice(0, BACKPORT_LIMITS.listedTargets);
  const matches = await matchBranches(pass, kept, listed);

  const requests = new Map<string, Request>();
  for (const wish of wishes) {
    if (wish.name === undefined) {
      for (const request of requests.values()) join(request, wish);
      continue;
    }
    const match = matches.get(wish.name);
    if (!match || (wish.onlyIfBranch && match.kind === "no-branch" && !match.isAmbiguous)) continue;
    const target = match.kind === "branch" ? match.name : wish.name;
    const request = requests.get(target) ?? { target, asks: [], draft: false, prerequisites: [] };
    requests.set(target, request);
    if (await mayAsk(pass, wish)) join(request, wish);
    else if (request.asks.length === 0)
      request.verdict = refusal("label-permission", wish.labeller?.login);
    request.verdict = (match.kind === "branch" ? ruleOut(pass, target) : match) ?? request.verdict;
  }
  return { requests: [...requests.values()], unlisted: names.length - kept.length };
}

/** The requests that call for a merge, up to the limit. */
export function workable(requests: Request[]): Request[] {
  return requests.filter(({ verdict }) => !verdict).slice(0, BACKPORT_LIMITS.targets);
}

function join(request: Request, { id, at, name, draft, prerequisites }: Wish): void {
  request.asks.push({ id, at, namesTarget: name !== undefined });
  // A bare command keeps the options that were given before.
  if (name !== undefined || draft || prerequisites.length > 0) {
    Object.assign(request, { draft, prerequisites });
  }
  const { verdict } = request;
  if (verdict?.kind === "refused" && verdict.reason === "label-permission") delete request.verdict;
}

function labelWishes({ pull, config }: Pass): Wish[] {
  return pull.labels.flatMap((label) => {
    const target = targetOfLabel(label, config);
    if (!target) return [];
    const event = pull.labellings.findLast((labelling) => labelling.label === label);
    const [id, at] = [event?.id ?? `label ${label}`, event?.at ?? new Date(0).toISOString()];
    const labeller = event?.actor ?? { login: "ghost", isBot: false };
    return { ...target, id, at, labeller, draft: false, prerequisites: [] };
  });
}

function commandWishes({ config }: Pass, order: Order): Wish[] {
  return backportCommands(order).flatMap(({ targets, draft, prerequisites }): Wish[] => {
    const wish = { id: order.id, at: order.comment.writtenAt, draft, prerequisites };
    if (targets.length === 0) return [{ ...wish, name: undefined }];
    return targets.map((name, index) => {
      // Patterns cost time, and names past the limit are only counted.
      const mapped = index < BACKPORT_LIMITS.listedTargets ? mapBranchName(name, config) : name;
      return { ...wish, name: clip(mapped, MAX_BRANCH_NAME) };
    });
  });
}

export async function matchBranches(
  { repo }: Pick<Pass, "repo">,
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

/** An App that can add labels was let in by an administrator. */
async function mayAsk({ repo, config }: Pass, { labeller }: Wish): Promise<boolean> {
  if (!labeller || labeller.isBot || config.label_permission === "triage") return true;
  return canWrite(repo, labeller.login);
}

function ruleOut({ pull, config }: Pass, target: string): Outcome | undefined {
  if (target === pull.base) return { kind: "same-as-base" };
  if (!isAllowed(pull.base, config.allowed_source_branches)) {
    return refusal("source-not-allowed", pull.base);
  }
  return isAllowed(target, config.allowed_target_branches)
    ? undefined
    : refusal("target-not-allowed");
}
