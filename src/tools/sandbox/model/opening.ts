import { changedFiles } from "../git/diff.js";
import { CONTRIBUTOR } from "./accounts.js";
import { authorCommit, type Files } from "./authoring.js";
import { type Contents, contentsBetween } from "./contents.js";
import { type GitRepository, HEADS } from "./git-repository.js";
import { MAX_BODY, MAX_TITLE } from "./limits.js";
import { checkLength, type Refusal, validationFailed } from "./refusal.js";

interface CommonSpec {
  /** By default the next one. */
  number?: number;
  /** The head branch's name. */
  head?: string;
  /** By default the default branch. */
  base?: string;
  title?: string;
  body?: string | null;
  author?: string;
  /** Added by the maintainer. */
  labels?: string[];
  /** The head branch is in the author's fork. An existing branch `head` moves there. */
  fromFork?: boolean;
}

export interface PullSpec extends CommonSpec {
  /** In place of an existing head branch: one commit on the base, with the title as its message. */
  files?: Files;
  /** In place of an existing head branch: this commit. */
  headSha?: string;
  draft?: boolean;
}

export interface MergedPullSpec extends CommonSpec {
  mergeCommit: string;
  /** The pull request's own commits, oldest first. By default the merge commit stands in. */
  commits?: string[];
  /** What else it put on the base: the earlier commits of a rebase merge. */
  landed?: string[];
  mergedBy?: string;
}

export interface ForeignPullSpec extends Omit<MergedPullSpec, "mergeCommit" | "landed"> {
  /** The commits that name it, oldest first. */
  commits: string[];
  /** Of the fork or upstream. By default "upstream". */
  owner?: string;
  /** By default the last of the commits. */
  mergeCommit?: string;
  /** The commits no longer name the pull requests of their own repository. */
  inPlace?: boolean;
}

/** A spec with its defaults filled in and its contents read. */
export interface NewPull extends Required<Omit<CommonSpec, "number" | "labels">> {
  number: number | undefined;
  contents: Contents;
}

export async function describePull(repo: GitRepository, spec: PullSpec): Promise<NewPull> {
  const { base = repo.defaultBranch, title = "Change files", author = CONTRIBUTOR } = spec;
  checkLength("Issue", "title", title, MAX_TITLE);
  checkLength("Issue", "body", spec.body ?? "", MAX_BODY);
  if (spec.draft && !repo.settings.draftsSupported) {
    throw refuse("Draft pull requests are not supported in this repository.");
  }
  const baseSha = repo.branch(base);
  if (!baseSha) throw validationFailed("PullRequest", { code: "invalid", field: "base" });

  const head = spec.head ?? `change-${repo.world.nextId()}`;
  const given = spec.files
    ? await authorCommit(repo, [baseSha], { files: spec.files, message: title, author })
    : spec.headSha;
  const headSha = given ?? repo.branch(head);
  if (!headSha) throw validationFailed("PullRequest", { code: "invalid", field: "head" });
  const contents = await contentsBetween(repo.objects, baseSha, headSha);
  const { number, body = null, fromFork = false } = spec;
  return { number, head, base, title, body, author, fromFork, contents };
}

/** Refuses a head that cannot have a new pull request, or puts its branch where it belongs. */
export function claimHead(
  repo: GitRepository,
  spec: PullSpec,
  { head, base, fromFork, contents }: NewPull,
  hasOpenPull: boolean,
): void {
  if (!fromFork && hasOpenPull) {
    throw refuse(`A pull request already exists for ${repo.owner}:${head}.`);
  }
  if (!contents.mergeBase) throw refuse(`The ${head} branch has no history in common with ${base}`);
  if (contents.commits.length === 0) throw refuse(`No commits between ${base} and ${head}`);
  const isGiven = spec.files || spec.headSha;
  if (isGiven && !fromFork) repo.refs.set(HEADS + head, contents.headSha);
  if (!isGiven && fromFork) repo.refs.delete(HEADS + head);
}

export async function describeMergedPull(
  repo: GitRepository,
  spec: MergedPullSpec,
): Promise<NewPull> {
  const { mergeCommit, commits = [mergeCommit] } = spec;
  const headSha = commits.at(-1) ?? mergeCommit;
  const first = await repo.objects.commit(commits[0] ?? mergeCommit);
  const [mergeBase] = first.parents;
  const files = await changedFiles(repo.objects, mergeBase, headSha);
  const subject = [...(first.message.split("\n", 1)[0] ?? "")].slice(0, MAX_TITLE).join("");
  return {
    number: spec.number,
    head: spec.head ?? `change-${repo.world.nextId()}`,
    base: spec.base ?? repo.defaultBranch,
    title: spec.title ?? subject,
    body: spec.body ?? null,
    author: spec.author ?? CONTRIBUTOR,
    fromFork: spec.fromFork ?? false,
    contents: { baseSha: mergeBase ?? first.oid, headSha, mergeBase, commits, files },
  };
}

function refuse(message: string): Refusal {
  return validationFailed("PullRequest", { code: "custom", message });
}
