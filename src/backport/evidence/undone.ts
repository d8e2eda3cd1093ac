import type { BranchLog } from "../../github/branch-log.js";
import { readCommits } from "../../github/commits.js";
import { readFileHistories } from "../../github/file-history.js";
import type { LogEntry } from "../../github/log.js";
import type { Repository } from "../../github/repository.js";
import { essential } from "../../merge/ancillary.js";
import type { Commit } from "../../merge/commit.js";
import type { Sha } from "../../merge/objects.js";
import { filesOf, nameOf } from "../../merge/overlap.js";
import type { Store } from "../../merge/store.js";
import { fateByWords, fatesIn, lacksWords } from "../../merge/undo.js";

export interface Objects {
  repo: Repository;
  store: Store;
}

export interface Undone {
  /** Whether the branch has lost the change. */
  isLost: boolean;
  /** The essential files that are as if it had never come. */
  paths: string[];
}

const MAX_FILES = 40;
const LOOK_BACK = { files: 3, commits: 8 };

/** What has been undone of `carrier`, in the files of `change`, whether or not a message says so. */
export async function findUndone(
  { repo, store }: Objects,
  change: Commit[],
  carrier: Commit[],
  { tip, later }: { tip: BranchLog["tip"]; later: Sha[] },
): Promise<Undone | "bypassed"> {
  const [wanted, made] = await Promise.all([filesOf(store, change), filesOf(store, carrier)]);
  const names = new Set(wanted.map(nameOf));
  const named = made.filter((file) => names.has(nameOf(file)));
  const files = essential(named.length > 0 ? named : made).slice(0, MAX_FILES);
  const fates = await fatesIn(
    store,
    carrier,
    files.map(({ path }) => path),
    tip.tree,
  );

  // Lines can be reworked with the change in them or after its revert. Earlier commits tell which.
  const reworked = (): string[] =>
    [...fates].flatMap(([path, fate]) => (fate === "reworked" ? path : []));
  const since = { parentTree: carrier.at(-1)?.tree ?? tip.tree, tree: tip.tree };
  for (const path of reworked()) {
    if ((await fateByWords(store, carrier, since, path)) === "undone") fates.set(path, "undone");
  }
  if (reworked().length > 0 && ![...fates.values()].includes("kept")) {
    const asked = reworked()
      .slice(0, LOOK_BACK.files)
      .map((path) => ({ commit: tip.id, path }));
    const histories = await readFileHistories(repo, asked);
    // A pick was made for this branch, and drops out of a history only where its twin was merged in.
    const isOriginal = carrier.every((commit) => change.some(({ id }) => id === commit.id));
    if (isOriginal && histories.every((history) => bypasses(history, carrier))) return "bypassed";
    for (const [index, { path }] of asked.entries()) {
      // It also drops out together with its revert, once an older branch is merged over both.
      const isHidden = bypasses(histories[index] ?? [], carrier);
      if (isHidden && (await lacksWords(store, carrier, tip.tree, path))) fates.set(path, "undone");
    }
    const ids = [...new Set(histories.flatMap((history) => laterIn(history, carrier, later)))];
    for (const commit of await readCommits(
      repo,
      ids.length > 1 ? ids.slice(0, LOOK_BACK.commits) : [],
    )) {
      if (!commit || reworked().length === 0) continue;
      for (const [path, fate] of await fatesIn(store, carrier, reworked(), commit.tree)) {
        fates.set(
          path,
          fate === "reworked" ? await fateByWords(store, carrier, commit, path) : fate,
        );
      }
    }
  }

  const paths = files.map(({ path }) => path).filter((path) => fates.get(path) === "undone");
  return { isLost: paths.length === files.length, paths };
}

/** A merge can take a commit into a branch and keep its own file, whose history then omits it. */
function bypasses(history: LogEntry[], carrier: Commit[]): boolean {
  const made = Math.min(...carrier.map(({ author }) => Date.parse(author.date)));
  return (
    history.some(({ at }) => at < made) &&
    carrier.every(({ id, mainline }) => !mainline && !history.some((entry) => entry.id === id))
  );
}

/** A branch's log goes by date, so a file's own history tells better what came after the carrier. */
function laterIn(history: LogEntry[], carrier: Commit[], later: Sha[]): Sha[] {
  const ids = history.map(({ id }) => id);
  const own = new Set(carrier.map(({ id }) => id));
  const end = ids.findIndex((id) => own.has(id));
  return end < 0 ? ids.filter((id) => later.includes(id)) : ids.slice(0, end);
}
