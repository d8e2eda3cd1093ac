import type { ConflictOutcome } from "../../src/state/outcome.js";
import { shownFiles, statusRows } from "../../src/tools/demo/observe.js";
import { toRaw } from "../../src/tools/sandbox/git/tree.js";
import type { Pull } from "../../src/tools/sandbox/index.js";
import type { Case } from "../support/cases.js";
import { TARGET } from "../support/histories.js";
import type { Rig } from "../support/rig.js";

export interface Proposal {
  methods: string[];
  isOpened: boolean;
  /** Every path that git left unmerged has the same bytes as in the maintainer's backport. */
  isIdentical: boolean;
}

/** Asks for the draft as a maintainer would, where the comment proposes something for every file. */
export async function tryProposal(
  rig: Rig,
  source: Pull,
  wanted: Case,
  outcome: ConflictOutcome,
): Promise<Proposal | undefined> {
  if (outcome.unsettled > 0) return undefined;
  const methods = [...new Set(shownFiles(source, TARGET).flatMap((file) => file.methods))].sort();
  source.comment(`/backport ${TARGET} --draft`);
  await rig.settled();

  const draft = backportOf(source);
  if (!draft?.draft) return { methods, isOpened: false, isIdentical: false };
  return { methods, isOpened: true, isIdentical: await isIdenticalTo(draft, wanted) };
}

export function backportOf(source: Pull): Pull | undefined {
  const outcome = statusRows(source).find(({ target }) => target === TARGET)?.outcome;
  return outcome?.kind === "backport" ? source.repo.pull(outcome.pull) : undefined;
}

export async function isIdenticalTo(
  { repo, headSha }: Pull,
  { maintainer, conflicts = [] }: Case,
): Promise<boolean> {
  const idsIn = async (commit: string): Promise<string> => {
    const { tree } = await repo.objects.commit(commit);
    const items = await Promise.all(conflicts.map((path) => repo.objects.find(tree, toRaw(path))));
    return items.map((item) => item?.oid).join();
  };
  return maintainer !== undefined && (await idsIn(headSha)) === (await idsIn(maintainer));
}
