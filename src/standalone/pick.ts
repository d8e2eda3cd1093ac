import { matchBranches } from "../backport/requests/requests.js";
import { meansAll } from "../config/branch-rules.js";
import type { BranchMatch } from "../config/branch-spelling.js";
import { maintainedBranches, mapBranchNames } from "../config/labels.js";
import type { Signer } from "../config/signing-key.js";
import { listBranches, readBranches } from "../github/branches.js";
import { messageOf } from "../github/classify.js";
import { TransientError } from "../github/errors.js";
import type { Connection, Repository } from "../github/repository.js";
import { findCommits } from "../github/revisions.js";
import { readViewer } from "../github/viewer.js";
import type { Person } from "../merge/commit.js";
import type { Resolver } from "../merge/resolver/answer.js";
import type { StrategyOption } from "../merge/strategy-options.js";
import { counted } from "../report/markdown.js";
import { type Change, findPullChange, readCommitChange, readPullChange } from "./change.js";
import { type PickJob, type PickOutcome, pickTarget, publish, show } from "./pick-target.js";
import { asRefusal, type PickRefusal, Refused } from "./refusal.js";
import {
  nameOf,
  openConfiguredRepository,
  openRepository,
  type RepositoryName,
} from "./repositories.js";

export type Selection =
  | { kind: "pull"; number: number }
  | { kind: "commits"; revisions: string[]; mainline: number | undefined }
  /** A pull request's number or a short commit id: only the repository can tell. */
  | { kind: "digits"; digits: string };

export interface PickRequest {
  repository: RepositoryName;
  from: RepositoryName | undefined;
  selection: Selection;
  targets: string[];
  recordOrigin: boolean;
  signoff: boolean;
  allowEmpty: boolean;
  force: boolean;
  strategyOptions: StrategyOption[];
  draft: boolean;
  resolver?: Resolver | undefined;
  message: string | undefined;
  committer: Partial<Person>;
  signer: Signer | undefined;
  dryRun: boolean;
}

export type TargetResult = { target: string } & (
  | PickOutcome
  | PickRefusal
  | Extract<BranchMatch, { kind: "no-branch" }>
  | { kind: "failed"; message: string; isTransient: boolean }
);

const TRIES = 3;

/** A branch and a pull request for each target, in turn. One's failure never stops another. */
export async function* pickToTargets(
  connection: Connection,
  request: PickRequest,
  progress: (text: string) => void,
): AsyncGenerator<TargetResult> {
  const { repo, config } = await openConfiguredRepository(connection, request.repository);
  const origin = request.from ? await openRepository(connection, request.from) : repo;
  const change = await readSelection(origin, request.selection);
  const commits = counted(change.commits.length, "commit");
  progress(`Picking ${change.pull ? `#${change.pull.number}, ${change.pull.title}` : commits}`);

  const mapped = request.targets.flatMap((name) => mapBranchNames(name, config));
  const maintained = mapped.some((name) => meansAll(name, config))
    ? maintainedBranches(config, await listBranches(repo))
    : [];
  const names = mapped.flatMap((name) =>
    maintained.length > 0 && meansAll(name, config) ? maintained : name,
  );
  const [matches, { person, isBot }] = await Promise.all([
    matchBranches(repo, names, { names: [], isComplete: false }),
    readViewer(repo),
  ]);
  const job: PickJob = {
    ...{ ...request, repo, config, change, progress },
    committer: { ...person, ...request.committer },
    // GitHub signs only for an App, and nobody signs off for a person who did not ask.
    identity: isBot && !request.signer ? config.commit_identity : "author",
    signoff: request.signoff || (isBot && config.signoff),
    carryOut: request.dryRun ? show : publish,
  };

  const done = new Set<string>();
  for (const [name, match] of matches) {
    if (match.kind === "no-branch") yield { target: name, ...match };
    else if (!done.has(match.name)) yield await pickWithRetries(job, match.name);
    if (match.kind === "branch") done.add(match.name);
  }
}

async function pickWithRetries(
  job: PickJob,
  target: string,
  triesLeft = TRIES - 1,
): Promise<TargetResult> {
  try {
    return { target, ...(await pickTarget(job, target).catch(asRefusal)) };
  } catch (error) {
    // A write whose answer was lost may have been made, and the next try sees whether it was.
    if (error instanceof TransientError && triesLeft > 0) {
      job.progress(`${target}: ${error.message}. Trying again`);
      return pickWithRetries(job, target, triesLeft - 1);
    }
    const isTransient = error instanceof TransientError;
    return { target, kind: "failed", message: messageOf(error), isTransient };
  }
}

async function readSelection(origin: Repository, selection: Selection): Promise<Change> {
  if (selection.kind === "pull") return readPullChange(origin, selection.number);
  if (selection.kind === "commits") {
    return readCommitChange(origin, selection.revisions, selection.mainline);
  }
  const { digits } = selection;
  const [commit] = await findCommits(origin, [digits]);
  if (!commit?.id.startsWith(digits)) {
    const change = await findPullChange(origin, Number(digits));
    if (change) return change;
    throw new Refused("not-found", `${nameOf(origin)} has no pull request or commit ${digits}.`);
  }
  const { pulls } = await readBranches(origin, { pulls: [Number(digits)] });
  if (pulls.length === 0) return readCommitChange(origin, [commit.id], undefined);
  throw new Refused(
    "invalid",
    `${digits} is both a pull request and a commit. Write '#${digits}' or ${commit.id}.`,
  );
}
