import { LimitExceeded } from "./limits.js";
import { joinPath } from "./names.js";
import { type Entries, type Entry, isRegularFile, isSame, type Sha } from "./objects.js";
import type { Store } from "./store.js";
import { treeOf } from "./trees.js";

/** The three sides of a cherry-pick: the commit's parent, the target branch and the commit. */
export interface Sides<T> {
  base: T;
  target: T;
  change: T;
}

/** A path on which the three sides do not all agree. */
export interface Difference extends Sides<Entry | undefined> {
  path: string;
}

export interface Survey {
  differences: Difference[];
  /** The target's `.gitattributes` files in the directories that were visited, by path. */
  attributes: Map<string, Entry>;
}

type ReadTree = (id: Sha) => Promise<Entries>;

/** Only a crafted tree holds such a name. As part of a path, it could leave the scratch folder. */
const UNSAFE_NAME = /^(\.{0,2}|\.git)$|\/|(^|\\)\.\.(\\|$)/i;

/** Reads the directories that the change touches: all that git needs, renames aside. */
export function surveyChange(store: Store, trees: Sides<Sha>): Promise<Survey> {
  return survey(
    (id) => store.tree(id),
    trees,
    (below) => below.base !== below.change,
  );
}

/** Reads every directory that differs on any side, as git does when it looks for renames. */
export function surveyEverything(store: Store, trees: Sides<Sha>): Promise<Survey> {
  return survey(
    (id) => store.tree(id, true),
    trees,
    (below) => below.base !== below.change || below.base !== below.target,
  );
}

async function survey(
  read: ReadTree,
  roots: Sides<Sha>,
  shouldVisit: (trees: Sides<Sha>) => boolean,
): Promise<Survey> {
  const found: Survey = { differences: [], attributes: new Map() };
  // A level at a time, so that its reads share requests.
  let level = [{ directory: "", trees: roots }];
  while (level.length > 0) {
    const visits = level.map(({ directory, trees }) => visit(read, directory, trees, found));
    const differences = (await Promise.all(visits)).flat();
    found.differences = found.differences.concat(differences);
    level = differences
      .map((difference) => ({ directory: difference.path, trees: treesBelow(difference) }))
      .filter(({ trees }) => shouldVisit(trees));
  }
  return found;
}

async function visit(
  read: ReadTree,
  directory: string,
  trees: Sides<Sha>,
  found: Survey,
): Promise<Difference[]> {
  const [base, target, change] = await Promise.all([
    read(trees.base),
    read(trees.target),
    read(trees.change),
  ]);
  const attributes = target.get(".gitattributes");
  if (attributes && isRegularFile(attributes)) {
    found.attributes.set(joinPath(directory, ".gitattributes"), attributes);
  }
  const names = [...new Set([...base.keys(), ...target.keys(), ...change.keys()])];
  const unsafe = names.find((name) => UNSAFE_NAME.test(name));
  if (unsafe !== undefined) {
    throw new LimitExceeded(`Git refuses to check out the path ${joinPath(directory, unsafe)}.`);
  }
  return names
    .map((name) => ({
      path: joinPath(directory, name),
      base: base.get(name),
      target: target.get(name),
      change: change.get(name),
    }))
    .filter((sides) => !isSame(sides.base, sides.target) || !isSame(sides.base, sides.change));
}

function treesBelow({ base, target, change }: Difference): Sides<Sha> {
  return { base: treeOf(base), target: treeOf(target), change: treeOf(change) };
}
