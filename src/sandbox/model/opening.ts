import { changedFiles } from "../git/diff.js";
import { CONTRIBUTOR, MAINTAINER } from "./accounts.js";
import { authorCommit, type Files } from "./authoring.js";
import { type Contents, contentsBetween } from "./contents.js";
import { markMerged } from "./landing.js";
import { MAX_BODY, MAX_TITLE } from "./limits.js";
import { noteMentions } from "./mentions.js";
import { Pull, type PullIdentity } from "./pull.js";
import { checkLength, type Refusal, validationFailed } from "./refusal.js";
import type { Repository } from "./repository.js";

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

export async function openPull(repo: Repository, spec: PullSpec): Promise<Pull> {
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

  // Nothing waits from here to the registration, so two requests cannot both pass.
  const fromFork = spec.fromFork ?? false;
  if (!fromFork && repo.openPullBetween(head, base)) {
    throw refuse(`A pull request already exists for ${repo.owner}:${head}.`);
  }
  if (!contents.mergeBase) throw refuse(`The ${head} branch has no history in common with ${base}`);
  if (contents.commits.length === 0) throw refuse(`No commits between ${base} and ${head}`);
  if (given && !fromFork) repo.refs.set(`refs/heads/${head}`, headSha);
  if (!given && fromFork) repo.refs.delete(`refs/heads/${head}`);
  const pull = register(repo, { ...spec, head, base, title, author, fromFork }, contents);
  pull.draft = spec.draft ?? false;

  pull.announce("opened", author);
  for (const label of spec.labels ?? []) pull.label(label);
  return pull;
}

export async function recordMergedPull(repo: Repository, spec: MergedPullSpec): Promise<Pull> {
  const { mergeCommit, commits = [mergeCommit], mergedBy = MAINTAINER } = spec;
  const headSha = commits.at(-1) ?? mergeCommit;
  const first = await repo.objects.commit(commits[0] ?? mergeCommit);
  const [mergeBase] = first.parents;
  const files = await changedFiles(repo.objects, mergeBase, headSha);
  const identity = {
    head: `change-${repo.world.nextId()}`,
    base: repo.defaultBranch,
    title: [...(first.message.split("\n", 1)[0] ?? "")].slice(0, MAX_TITLE).join(""),
    author: CONTRIBUTOR,
    fromFork: false,
    ...spec,
  };
  const baseSha = mergeBase ?? first.oid;
  const pull = register(repo, identity, { baseSha, headSha, mergeBase, commits, files });
  for (const name of spec.labels ?? []) {
    const label = repo.createLabel(name);
    pull.labels.push(label);
    pull.record({ type: "LabeledEvent", label }, MAINTAINER);
  }
  markMerged(pull, { landed: [...(spec.landed ?? []), mergeCommit], mergeCommit, by: mergedBy });
  return pull;
}

function register(
  repo: Repository,
  spec: CommonSpec & Omit<PullIdentity, "number" | "body">,
  contents: Contents,
): Pull {
  const { number = repo.lastNumber + 1, body = null } = spec;
  if (number <= repo.lastNumber && repo.pull(number)) {
    throw new Error(`${repo.fullName} already has a pull request ${number}`);
  }
  repo.lastNumber = Math.max(repo.lastNumber, number);
  const pull = new Pull(repo, { ...spec, number, body }, contents);
  repo.pulls.push(pull);
  repo.world.pullsByNodeId.set(pull.nodeId, pull);
  noteMentions(pull, body ?? "", pull.author);
  return pull;
}

function refuse(message: string): Refusal {
  return validationFailed("PullRequest", { code: "custom", message });
}
