import type { Commit } from "../../src/merge/commit.js";
import { LimitExceeded } from "../../src/merge/limits.js";
import type { Sha } from "../../src/merge/objects.js";
import type { Draft } from "../../src/merge/proposals/draft.js";
import { draftPick } from "../../src/merge/proposals/draft-pick.js";
import { resolverFrom } from "../../src/merge/resolver/resolver.js";
import type { Store } from "../../src/merge/store.js";
import { entryAt } from "../../src/merge/trees.js";
import type { Case } from "../support/cases.js";
import { type CloneSource, MissingObject } from "./clone-source.js";

const resolver = resolverFrom(process.env);

export interface Measured {
  /** Empty unless every conflicting file has a proposal. */
  methods: string[];
  /** Every path that git left unmerged has the same bytes as in the maintainers' backport. */
  isIdentical: boolean;
}

const NO_PROPOSAL: Measured = { methods: [], isIdentical: false };

export async function measure(store: Store, clone: CloneSource, wanted: Case): Promise<Measured> {
  const draft = await draftCase(store, clone, wanted);
  if (!draft || draft.files.some(({ methods }) => methods.length === 0)) return NO_PROPOSAL;
  const idsIn = async (tree: Sha): Promise<string> => {
    const entries = (wanted.conflicts ?? []).map((path) => entryAt(store, tree, path));
    return (await Promise.all(entries)).map((entry) => entry?.id).join();
  };
  const theirs = await clone.resolve(`${wanted.maintainer}^{tree}`);
  return {
    methods: [...new Set(draft.files.flatMap(({ methods }) => methods))].sort(),
    isIdentical: (await idsIn(draft.pick.tree)) === (await idsIn(theirs)),
  };
}

/** Undefined where the files are past the bot's limits, or missing from the clone. */
export async function draftCase(
  store: Store,
  clone: CloneSource,
  { source, onto, siblings }: Case,
): Promise<Draft | undefined> {
  const commitOf = async (id: Sha): Promise<Commit> => ({
    id,
    tree: await clone.resolve(`${id}^{tree}`),
    parent: undefined,
    parentTree: await clone.resolve(`${id}^^{tree}`),
    message: "",
    author: { name: "", email: "", date: "" },
  });
  const others = siblings.map(async (id, pull) => ({ pull, commits: [await commitOf(id)] }));
  try {
    return await draftPick(store, [await commitOf(source)], await clone.resolve(`${onto}^{tree}`), {
      siblings: await Promise.all(others),
      resolver,
    });
  } catch (error) {
    if (error instanceof MissingObject || error instanceof LimitExceeded) return undefined;
    throw error;
  }
}
