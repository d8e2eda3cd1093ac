import { authorize, canSee, NEEDS } from "../model/caller.js";
import { hasMergeQueue } from "../model/protection.js";
import type { AutoMerge } from "../model/records.js";
import { type RefUpdate, updateRefs } from "../model/ref-updates.js";
import { Refusal } from "../model/refusal.js";
import type { Pull, Repository } from "../model/repository.js";
import { FieldError } from "./field-errors.js";
import { accountNode, type Context, findRepository, type GraphNode } from "./support.js";

interface UpdateRefsInput {
  clientMutationId?: string;
  repositoryId: string;
  refUpdates: { name: string; afterOid: string; beforeOid?: string | null; force: boolean }[];
}

interface PullInput {
  clientMutationId?: string;
  pullRequestId: string;
}

interface AutoMergeInput extends PullInput {
  mergeMethod: string | null;
  expectedHeadOid?: string | null;
}

const ZEROS = "0".repeat(40);

const NOTHING_TO_WAIT_FOR = {
  clean: "Pull request is in clean status",
  unstable: "Pull request is in unstable status",
  unprotected: "Protected branch rules not configured for this branch",
};

/** The fields of Query and Mutation. */
export const root: GraphNode = {
  repository: findRepository,

  node: findNode,

  viewer: (_: unknown, { world, caller }: Context) => ({
    ...accountNode(world, world.accounts.get(caller.login)),
    // The viewer is a User, so here a bot keeps its suffix.
    login: caller.login,
  }),

  updateRefs: async ({ input }: { input: UpdateRefsInput }, context: Context) => {
    const repo = repositoryById(context, input.repositoryId);
    authorize(context.caller, repo, NEEDS.writeContents);
    if (context.caller.grant && context.world.faults.brokenAssumptions.has("update-refs")) {
      throw new FieldError("FORBIDDEN");
    }
    await updateRefs(repo, context.caller, input.refUpdates.map(toRefUpdate));
    return { clientMutationId: input.clientMutationId };
  },

  enablePullRequestAutoMerge: async ({ input }: { input: AutoMergeInput }, context: Context) => {
    const { caller, world } = context;
    const pull = pullToChange(context, input);
    const method = (input.mergeMethod ?? "MERGE").toLowerCase() as AutoMerge["method"];
    const obstacle = obstacleToAutoMerge(pull, method, input.expectedHeadOid ?? pull.headSha);
    if (obstacle) throw new Refusal(422, `Pull request ${obstacle}`);
    const { mergeState, pushRestrictions } = pull.repo.settings;
    if (pushRestrictions[pull.base]?.includes(caller.login) === false) {
      throw new Refusal(422, "Pull request User is not authorized for this protected branch");
    }
    if (mergeState === "blocked" || (await pull.blockers(method)).length > 0) {
      pull.autoMerge = { method, by: caller.login, enabledAt: world.now() };
    } else if (hasMergeQueue(pull.repo, pull.base)) {
      await pull.enqueue(caller.login);
    } else {
      throw new Refusal(422, `Pull request ${NOTHING_TO_WAIT_FOR[mergeState]}`);
    }
    return { clientMutationId: input.clientMutationId, pullRequest: () => context.pull(pull) };
  },

  disablePullRequestAutoMerge: ({ input }: { input: PullInput }, context: Context) => {
    const pull = pullToChange(context, input);
    // A queued pull request stays queued. No source says whether GitHub objects, so it does not.
    if (!pull.autoMerge && !pull.queueEntry)
      throw new Refusal(422, "Can't disable auto-merge for this pull request.");
    pull.autoMerge = null;
    return { clientMutationId: input.clientMutationId, pullRequest: () => context.pull(pull) };
  },

  dequeuePullRequest: async (
    { input }: { input: { clientMutationId?: string; id: string } },
    context: Context,
  ) => {
    const pull = pullToChange(context, { pullRequestId: input.id });
    if (!pull.queueEntry) throw new Refusal(422, "The pull request is not in a merge queue.");
    await pull.dequeue(context.caller.login);
    return { clientMutationId: input.clientMutationId };
  },

  convertPullRequestToDraft: ({ input }: { input: PullInput }, context: Context) => {
    const pull = pullToChange(context, input);
    if (!pull.repo.settings.draftsSupported) {
      throw new Refusal(422, "Draft pull requests are not supported in this repository.");
    }
    if (!pull.draft) pull.convertToDraft(context.caller.login);
    return { clientMutationId: input.clientMutationId, pullRequest: () => context.pull(pull) };
  },

  markPullRequestReadyForReview: ({ input }: { input: PullInput }, context: Context) => {
    const pull = pullToChange(context, input);
    if (pull.draft) pull.markReady(context.caller.login);
    return { clientMutationId: input.clientMutationId, pullRequest: () => context.pull(pull) };
  },
};

function findNode({ id }: { id: string }, context: Context): GraphNode {
  const pull = id.startsWith("PR_") ? pullById(context, id) : undefined;
  const repo = pull?.repo ?? repositoryById(context, id);
  if (repo.isHiddenFrom(context)) throw noSuchNode(id);
  if (!pull) return context.repository(repo);
  const shown = repo.staleReads.read(pull, context);
  if (!shown) throw noSuchNode(id);
  return context.pull(shown);
}

function pullToChange(context: Context, { pullRequestId }: PullInput): Pull {
  const pull = pullById(context, pullRequestId);
  authorize(context.caller, pull.repo, NEEDS.writePulls);
  authorize(context.caller, pull.repo, NEEDS.writeContents);
  return pull;
}

function toRefUpdate(update: UpdateRefsInput["refUpdates"][number]): RefUpdate {
  const { name, afterOid, beforeOid, force } = update;
  return {
    name,
    force,
    after: afterOid === ZEROS ? undefined : afterOid,
    objection: (before = ZEROS) => {
      // GitHub gives no type and no cause.
      if (beforeOid && beforeOid !== before) throw new FieldError();
      return before === ZEROS && afterOid === ZEROS ? "Reference does not exist" : undefined;
    },
  };
}

function obstacleToAutoMerge(
  pull: Pull,
  method: AutoMerge["method"],
  expectedHead: string,
): string | undefined {
  const { autoMergeAllowed, mergeMethods } = pull.repo.settings;
  if (!autoMergeAllowed) return "Auto merge is not allowed for this repository";
  if (pull.state !== "open") return "is closed";
  if (pull.draft) return "is a draft";
  if (expectedHead !== pull.headSha) return "Head branch was modified";
  if (pull.queueEntry) return "is already in the merge queue";
  // A queue has a method of its own.
  return mergeMethods.includes(method) || hasMergeQueue(pull.repo, pull.base)
    ? undefined
    : `Merge method ${method} merging is not allowed on this repository`;
}

function repositoryById({ world, caller }: Context, id: string): Repository {
  const repo = world.repositories.find(({ nodeId }) => nodeId === id);
  if (!repo || !canSee(caller, repo)) throw noSuchNode(id);
  return repo;
}

function pullById({ world, caller }: Context, id: string): Pull {
  const pull = world.pullsByNodeId.get(id);
  if (!pull || !canSee(caller, pull.repo)) throw noSuchNode(id);
  return pull;
}

function noSuchNode(id: string): Refusal {
  return new Refusal(404, `Could not resolve to a node with the global id of '${id}'`);
}
