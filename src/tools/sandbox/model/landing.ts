import { type Commit, sign } from "../git/commit.js";
import { type Range, rangeBetween } from "../git/history.js";
import { mergeCommits, replay } from "../git/merge.js";
import type { GitRepository } from "./git-repository.js";
import { Refusal } from "./refusal.js";

export interface MergeOptions {
  /** "push" moves the base straight to the head. By default "squash". */
  method?: "squash" | "rebase" | "merge" | "push";
  by?: string;
  /** Merges in spite of required checks and signatures, as "push" always does. */
  bypassRules?: boolean;
  /** Of the squash or merge commit, in place of GitHub's default. */
  message?: string;
  /** In place of that message's first line. */
  title?: string | undefined;
  /** Appended to that message. */
  detail?: string | undefined;
}

/** What the commits of a merge are made from. */
export interface Mergeable {
  repo: GitRepository;
  number: number;
  title: string;
  author: string;
  head: string;
  headSha: string;
  fromFork: boolean;
  state: "open" | "closed";
  draft: boolean;
}

interface LandingOptions extends MergeOptions {
  by: string;
  /** In a stack, the head of the pull request below, whose change `tip` already has. */
  below?: string | undefined;
}

interface Landing extends Range, LandingOptions {
  pull: Mergeable;
  tip: string;
}

/** Each returns the landed commits, oldest first. */
const METHODS = { squash, rebase, merge, push };

export function checkMergeable({ state, draft }: Mergeable, method?: MergeOptions["method"]): void {
  if (state !== "open") throw new Refusal(405, "Pull Request is not mergeable");
  if (draft && method !== "push") throw new Refusal(405, "Pull Request is still a draft");
}

/** Writes the commits that merging would put on `tip`, oldest first. Moves no ref. */
export async function writeLandedCommits(
  pull: Mergeable,
  tip: string,
  options: LandingOptions,
): Promise<string[]> {
  const range = await rangeBetween(pull.repo.objects, options.below ?? tip, pull.headSha);
  return METHODS[options.method ?? "squash"]({ ...options, ...range, pull, tip });
}

async function squash(landing: Landing): Promise<string[]> {
  const { pull, tip } = landing;
  const { objects, world } = pull.repo;
  const commits = await ordinaryCommits(landing);
  const only = commits.length === 1 ? commits[0] : undefined;
  const list = commits.map(({ message }) => `* ${message.trimEnd()}`).join("\n\n");
  const text = only?.message.trimEnd() ?? `${pull.title}\n\n${list}`;
  const { seconds, offset } = world.github();
  const commit = sign({
    tree: await mergedTree(landing),
    parents: [tip],
    author: { ...(only?.author ?? world.person(pull.author)), seconds, offset },
    committer: world.github(),
    message: messageOf(landing, text.replace(/$/m, ` (#${pull.number})`)),
  });
  return [objects.writeCommit(commit)];
}

async function merge(landing: Landing): Promise<string[]> {
  const { pull, tip, by } = landing;
  const { objects, world, owner } = pull.repo;
  const from = `${pull.fromFork ? pull.author : owner}/${pull.head}`;
  const commit = sign({
    tree: await mergedTree(landing),
    parents: [tip, pull.headSha],
    author: world.person(by),
    committer: world.github(),
    message: messageOf(landing, `Merge pull request #${pull.number} from ${from}\n\n${pull.title}`),
  });
  return [...landing.commits, objects.writeCommit(commit)];
}

async function rebase(landing: Landing): Promise<string[]> {
  const { objects, world } = landing.pull.repo;
  const cannot = new Refusal(405, "This branch can't be rebased");
  if (landing.commits.length > world.limits.rebaseCommits) throw cannot;

  const landed: string[] = [];
  for (const commit of await ordinaryCommits(landing)) {
    const onto = await objects.commit(landed.at(-1) ?? landing.tip);
    const tree = await replay(objects, await objects.commit(commit.parents[0] ?? ""), commit, onto);
    if (!tree) throw cannot;
    if (tree === onto.tree) continue;
    // A later second than the original's, since a rebase merge always makes new ids.
    const committer = world.person(landing.by);
    committer.seconds = Math.max(committer.seconds, commit.committer.seconds + 1);
    const { author, message } = commit;
    landed.push(objects.writeCommit({ tree, parents: [onto.oid], author, committer, message }));
  }
  return landed;
}

async function push({ mergeBase, tip, commits }: Landing): Promise<string[]> {
  if (mergeBase !== tip) throw new Refusal(422, "Update is not a fast forward");
  return commits;
}

function messageOf({ message, title, detail }: MergeOptions, standard: string): string {
  const text = (message ?? standard).replace(/^.*/, (subject) => title ?? subject);
  return detail ? `${text}\n\n${detail}` : text;
}

async function mergedTree({ pull, tip, mergeBase, below }: Landing): Promise<string> {
  const { objects } = pull.repo;
  if (mergeBase === tip) return (await objects.commit(pull.headSha)).tree;
  // A squash of the pull request below leaves git no merge base to find, so name it.
  const tree =
    below && mergeBase
      ? await replay(
          objects,
          await objects.commit(mergeBase),
          await objects.commit(pull.headSha),
          await objects.commit(tip),
        )
      : await mergeCommits(objects, tip, pull.headSha);
  if (!tree) throw new Refusal(405, "Pull Request has merge conflicts");
  return tree;
}

async function ordinaryCommits({ pull, commits }: Landing): Promise<Commit[]> {
  const all = await Promise.all(commits.map((oid) => pull.repo.objects.commit(oid)));
  return all.filter(({ parents }) => parents.length === 1);
}
