import { personOf } from "../../backport/common/bot.js";
import { deleteBranch, listBranches, moveBranch } from "../../github/branches.js";
import { findMergeBase } from "../../github/commits.js";
import { Rejection, TransientError } from "../../github/errors.js";
import { readLogPage } from "../../github/log.js";
import { createObject } from "../../github/publish-tree.js";
import { findCommits } from "../../github/revisions.js";
import { MODE } from "../../merge/objects.js";
import type { Check } from "./check.js";
import { type Fixture, treeWith } from "./fixture.js";
import { ensure, poll } from "./poll.js";
import type { Workspace } from "./workspace.js";

const HOUR_MS = 3_600_000;
const LOCAL_DATE = "2020-01-02T03:04:05+05:30";
const ABSENT_COMMIT = "1".repeat(40);

/** What the bot assumes of trees, commits, refs and history. */
export function gitChecks(workspace: Workspace, fixture: Fixture): Check[] {
  const { repo, timing } = workspace;
  const { root } = fixture;
  const { clean, conflict } = fixture.targets;

  return [
    {
      name: "compare-merge-base",
      passed: "A comparison's second page names the merge base.",
      affects: "the search for a conflict's prerequisites, and whether a commit is on a branch",
      run: () =>
        poll(timing, async () => {
          // One commit differs, so the second page lists none.
          const base = await findMergeBase(repo, clean.id, conflict.id);
          const isRoot = base?.id === root.id && base.tree === root.tree;
          ensure(isRoot, `A comparison names ${base?.id ?? "no commit"} in place of ${root.id}`);
        }),
    },
    {
      name: "history-since",
      passed: "history(since:) lists a branch's commits, newest first.",
      affects: "the evidence that a change is on a branch, and that it was reverted",
      run: () =>
        poll(timing, async () => {
          // By GitHub's clock, since ours may be wrong.
          const { committer } = await workspace.readTip(clean.branch);
          const { items } = await readLogPage(repo, clean.id, Date.parse(committer.date) - HOUR_MS);
          const isWhole = items.map(({ id }) => id).join() === [clean.id, root.id].join();
          ensure(isWhole, "history(since:) does not list a branch's two commits, newest first");
        }),
    },
    {
      name: "tree-replaces-directory",
      passed: "A tree entry replaces a directory.",
      affects: "backports that take over a whole directory: they fail",
      async run() {
        const old = { path: "folder/old.txt", mode: MODE.file, type: "blob", content: "old\n" };
        const base = await createObject(repo, "trees", { tree: [old] });
        const item = { path: "folder", mode: MODE.directory, type: "tree", sha: root.tree };
        const made = await createObject(repo, "trees", { base_tree: base, tree: [item] });
        const wanted = treeWith(item.path, { mode: item.mode, id: item.sha });
        ensure(made === wanted, "A tree entry did not replace the directory in base_tree");
      },
    },
    {
      name: "submodule-entry",
      passed: "A tree takes a submodule's commit, which the repository does not have.",
      affects: "backports that add or move a submodule: they fail",
      async run() {
        const item = { path: "module", mode: MODE.submodule, type: "commit", sha: ABSENT_COMMIT };
        const made = await createObject(repo, "trees", { tree: [item] });
        const wanted = treeWith(item.path, { mode: item.mode, id: item.sha });
        ensure(made === wanted, "A tree did not keep a submodule's entry");
      },
    },
    {
      name: "commit-offset",
      passed: "A commit keeps its time-zone offset.",
      affects: "only the dates in backported commits, signed ones too: they fall back to UTC",
      isOptional: true,
      async run() {
        const author = { ...personOf({ slug: "backporter-doctor" }, repo.url), date: LOCAL_DATE };
        const commit = { message: "Keep an offset\n", tree: root.tree, parents: [root.id], author };
        const id = await createObject(repo, "commits", commit);
        const date = await poll(timing, async () => {
          const [stored] = await findCommits(repo, [id]);
          ensure(stored, `GitHub does not show the commit ${id}`);
          return stored.author.date;
        });
        ensure(date === LOCAL_DATE, `GitHub stored ${LOCAL_DATE} as ${date}`);
      },
    },
    {
      name: "update-refs",
      passed: "updateRefs moves and deletes a branch, but not from an outdated tip.",
      affects: "rewriting drafts and deleting the bot's branches without losing a person's push",
      run: () => checkUpdateRefs(workspace, fixture),
    },
  ];
}

async function checkUpdateRefs(workspace: Workspace, { root, targets }: Fixture): Promise<void> {
  const { repo, timing } = workspace;
  const [from, to] = [targets.clean.id, targets.conflict.id];
  const branch = await workspace.createBranch("moving", from);

  // Not a fast-forward, as when a draft is rewritten.
  await moveBranch(repo, branch, from, to);
  await poll(timing, async () => {
    ensure((await workspace.readTip(branch)).id === to, "updateRefs did not move the branch");
  });

  const isRefused = await moveBranch(repo, branch, from, root.id).then(
    () => false,
    (error: unknown) => {
      // GitHub refuses this in the words of a passing fault.
      if (error instanceof Rejection || error instanceof TransientError) return true;
      throw error;
    },
  );
  ensure(isRefused, "updateRefs accepted an outdated tip");

  await deleteBranch(repo, branch, to);
  await poll(timing, async () => {
    ensure((await listBranches(repo, branch)).length === 0, "updateRefs did not delete the branch");
  });
  workspace.branches.delete(branch);
}
