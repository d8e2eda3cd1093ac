import { prerequisitesOf } from "../../src/report/advice.js";
import { visible } from "../../src/report/markdown.js";
import type { ConflictOutcome, Outcome } from "../../src/state/outcome.js";
import { shownFiles, statusRows } from "../../src/tools/demo/observe.js";
import type { Pull } from "../../src/tools/sandbox/index.js";
import type { Case } from "../support/cases.js";
import { type History, stageSource, TARGET } from "../support/histories.js";
import { type Cost, costOf, untilOpen } from "../support/requests.js";
import type { Rig } from "../support/rig.js";
import { checkProof, type Proof } from "./proof.js";
import { type Proposal, tryProposal } from "./proposal.js";
import { asksPresence, type Recognition, recognitionOf } from "./recognition.js";
import { trySides } from "./sides.js";
import type { Warned } from "./warnings.js";

/** A "rename-budget" conflict differs from git's result, and its comment warns of that. */
export type Agreement = "agrees" | "rename-budget" | "wrong-tree" | "disagrees" | Recognition;

export interface Result extends Case {
  agreement: Agreement;
  /** The bot's tree, its conflicting paths, or what it said instead. */
  got: string;
  /** The row, where the case asks whether the branch has the change. */
  outcome?: Outcome | undefined;
  cost: Cost;
  costUntilOpen?: Cost | undefined;
  proposal?: Proposal | undefined;
  /** Tried where no proposal is identical. */
  isIdenticalByChoice?: boolean;
  proof?: Proof | undefined;
  warnings?: Warned;
  /** The label was answered with "partial", and a command then asked for the rest. */
  wasPartial?: boolean;
}

export async function replayCase(rig: Rig, history: History, wanted: Case): Promise<Result> {
  const source = await stageSource(rig, history, wanted.source, { [TARGET]: wanted.onto });
  await presentSiblings(source, wanted.siblings);
  rig.takeRequests();
  source.label(`backport ${TARGET}`);
  await rig.settled();
  const requests = rig.takeRequests();
  const opening = untilOpen(requests);

  const read = (): Outcome | undefined =>
    statusRows(source).find(({ target }) => target === TARGET)?.outcome;
  // Where the branch has a part of the change already, only a command makes the bot pick.
  const wasPartial = !asksPresence(wanted) && read()?.kind === "partial";
  if (wasPartial) source.comment(`/backport ${TARGET}`);
  await rig.settled();
  const outcome = read();
  const result: Result = {
    ...wanted,
    ...(await compare(source, wanted, outcome)),
    ...(wasPartial && { wasPartial }),
    cost: costOf(requests),
    costUntilOpen: opening.length > 0 ? costOf(opening) : undefined,
  };
  if (outcome?.kind === "backport" && wanted.tree && wanted.maintainer) {
    const { cautions = [] } = outcome;
    const { tree } = await source.repo.objects.commit(wanted.maintainer);
    return { ...result, warnings: { cautions, isMaintainersTree: tree === wanted.tree } };
  }
  if (outcome?.kind !== "conflict" || !wanted.conflicts) return result;
  const prerequisites = prerequisitesOf(outcome.cause).map(
    (pull) => source.repo.pull(pull)?.mergeCommit ?? "",
  );
  const proposal = await tryProposal(rig, source, wanted, outcome);
  return {
    ...result,
    proposal,
    isIdenticalByChoice: !proposal?.isIdentical && (await trySides(rig, source, wanted)),
    proof: await checkProof(history.judge, wanted, prerequisites),
  };
}

/** As backports that people made by hand, each merged into a branch of its own. */
async function presentSiblings({ repo, number }: Pull, siblings: string[]): Promise<void> {
  for (const [index, mergeCommit] of siblings.toReversed().entries()) {
    const base = `other-${index + 1}`;
    await repo.setBranch(base, mergeCommit);
    await repo.recordMergedPull({ base, mergeCommit, body: `Backport of #${number}` });
  }
}

async function compare(
  source: Pull,
  wanted: Case,
  outcome: Outcome | undefined,
): Promise<Pick<Result, "agreement" | "got" | "outcome">> {
  const { repo } = source;
  const treeOf = async (commit = ""): Promise<string> => (await repo.objects.commit(commit)).tree;
  const said = outcome ? JSON.stringify(outcome) : "no comment";
  if (asksPresence(wanted)) {
    const opened = repo.pulls.filter(({ state }) => state === "open").length;
    return { agreement: recognitionOf(wanted, outcome, opened), got: said, outcome };
  }
  if (outcome?.kind === "backport") {
    const tree = await treeOf(repo.pull(outcome.pull)?.headSha);
    return { agreement: tree === wanted.tree ? "agrees" : "wrong-tree", got: `tree ${tree}` };
  }
  if (outcome?.kind === "already-present" && (await treeOf(wanted.onto)) === wanted.tree) {
    return { agreement: "agrees", got: outcome.kind };
  }
  if (outcome?.kind !== "conflict") {
    return { agreement: "disagrees", got: said };
  }
  const named = new Set(shownFiles(source, TARGET).map(({ path }) => path));
  const got = `conflicts in ${[...named].join(", ")}`;
  if (hasSamePaths(outcome, named, wanted.conflicts ?? [])) return { agreement: "agrees", got };
  return { agreement: outcome.renamesCutShort ? "rename-budget" : "disagrees", got };
}

/** A comment that has no room for every path still counts them. */
function hasSamePaths(
  { pathCount }: ConflictOutcome,
  named: Set<string>,
  conflicts: string[],
): boolean {
  const wanted = new Set(conflicts.map(visible));
  return pathCount === wanted.size && [...named].every((path) => wanted.has(path));
}
