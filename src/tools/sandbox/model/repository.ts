import { isAncestor } from "../git/history.js";
import { MAINTAINER } from "./accounts.js";
import { Associations } from "./associations.js";
import { authorCommit, type Change } from "./authoring.js";
import { GitRepository, HEADS, type RepositoryOptions } from "./git-repository.js";
import { type Issue, type IssueSpec, newIssue } from "./issue.js";
import {
  claimHead,
  describeMergedPull,
  describePull,
  type MergedPullSpec,
  type NewPull,
  type PullSpec,
} from "./opening.js";
import { type PullHost, type PullOwner, PullRequest } from "./pull.js";
import type { Push } from "./push.js";
import { landStack, type StackMergeOptions } from "./stacks.js";
import { StaleReads } from "./stale-reads.js";

export type Pull = PullRequest<Repository>;

export interface RepositoryHost extends PullHost<Repository> {
  readonly pullsByNodeId: Map<string, Pull>;
  onPush: (push: Push) => Promise<void> | void;
}

export interface CommitSpec extends Change {
  /** The branch to create or move. The default branch, unless `parents` is given. */
  branch?: string;
  /** Ids or branch names. By default the branch's tip; for a new branch, the default branch's. */
  parents?: string[];
}

/** A repository with its pull requests, which follow its branches. */
export class Repository extends GitRepository implements PullOwner<Repository> {
  override readonly world: RepositoryHost;
  /** Oldest first. */
  readonly pulls: Pull[] = [];
  /** Oldest first. They share their numbers with the pull requests. */
  readonly issues: Issue[] = [];
  readonly associations: Associations<Pull> = new Associations(this);
  readonly staleReads = new StaleReads<Pull>();
  lastNumber = 0;
  lastStackNumber = 0;
  /** Where each branch was at its last push. A real `git push` leaves no other trace of that. */
  readonly #pushedTips = new Map<string, string>();

  constructor(world: RepositoryHost, gitDir: string, options: RepositoryOptions) {
    super(world, gitDir, options);
    this.world = world;
  }

  /** Returns the new commit's id. */
  async commit(spec: CommitSpec): Promise<string> {
    const branch = spec.branch ?? (spec.parents ? undefined : this.defaultBranch);
    const tip = (branch && this.branch(branch)) ?? this.branch(this.defaultBranch);
    const parents = spec.parents?.map((parent) => this.oidOf(parent)) ?? (tip ? [tip] : []);
    const oid = await authorCommit(this, parents, spec);
    const pusher = typeof spec.author === "string" ? spec.author : MAINTAINER;
    if (branch) await this.setBranch(branch, oid, pusher);
    return oid;
  }

  /** The branch moves at once; the promise waits for its webhook to leave and its pull requests to follow. */
  setBranch(name: string, revision: string, by = MAINTAINER): Promise<void> {
    this.refs.set(HEADS + name, this.oidOf(revision));
    return this.followBranch(name, by);
  }

  /** Closes the open pull requests from and to that branch, as GitHub does. */
  deleteBranch(name: string, by = MAINTAINER): Promise<void> {
    this.refs.delete(HEADS + name);
    return this.followBranch(name, by);
  }

  async followBranch(name: string, by: string): Promise<void> {
    const deleted = !this.branch(name);
    const affected = this.pulls.filter(
      (pull) => pull.state === "open" && (pull.head === name || (deleted && pull.base === name)),
    );
    await Promise.all([
      this.#announcePush(name, by),
      ...affected.map((pull) => pull.followBranches(by)),
    ]);
  }

  /** After a real `git push`: pull requests follow their heads, or count as merged or closed. */
  async sync(by = MAINTAINER): Promise<void> {
    for (const name of new Set([...this.#pushedTips.keys(), ...this.branches()])) {
      await this.#announcePush(name, by);
    }
    for (const pull of this.pulls) {
      await pull.followBranches(by);
      const tip = pull.state === "open" && this.branch(pull.base);
      if (tip && tip !== pull.baseSha && (await isAncestor(this.objects, pull.headSha, tip))) {
        pull.closeAsMerged({ landed: pull.commits, mergeCommit: pull.headSha, by });
      }
    }
  }

  async openPull(spec: PullSpec): Promise<Pull> {
    const described = await describePull(this, spec);
    // Nothing waits from here to the registration, so two requests cannot both pass.
    claimHead(this, spec, described, !!this.openPullBetween(described.head, described.base));
    const pull = this.#register(described);
    pull.act("opened", described.author, {}, () => {
      pull.draft = spec.draft ?? false;
    });
    for (const label of spec.labels ?? []) pull.label(label);
    await this.#announcePush(described.head, described.author);
    return pull;
  }

  openIssue(spec: IssueSpec): Issue {
    const issue = newIssue(this.world, this.lastNumber + 1, spec);
    this.lastNumber = issue.number;
    this.issues.push(issue);
    return issue;
  }

  /** Presents existing history as a merged pull request. Moves no branch and sends no event. */
  async recordMergedPull(spec: MergedPullSpec): Promise<Pull> {
    const { mergeCommit, landed = [], mergedBy = MAINTAINER } = spec;
    const pull = this.#register(await describeMergedPull(this, spec));
    for (const name of spec.labels ?? []) {
      const label = this.createLabel(name);
      pull.labels.push(label);
      pull.record({ type: "LabeledEvent", label }, MAINTAINER);
    }
    pull.markMerged({ landed: [...landed, mergeCommit], mergeCommit, by: mergedBy });
    return pull;
  }

  /** Lands pull requests, lowest first, on the base of the lowest. Returns that branch's new tip. */
  mergeStack(pulls: Pull[], options: StackMergeOptions = {}): Promise<string> {
    return landStack<Repository>(this, pulls, options);
  }

  pull(number: number): Pull | undefined {
    return this.pulls.findLast((pull) => pull.number === number);
  }

  /** The pull request as the API shows it to one request. */
  readPull(number: number, request: object): Pull | undefined {
    const pull = this.pull(number);
    return pull && this.staleReads.read(pull, request);
  }

  openPullBetween(head: string, base: string): Pull | undefined {
    return this.pulls.find(
      (pull) => pull.head === head && pull.base === base && pull.state === "open" && !pull.fromFork,
    );
  }

  async #announcePush(branch: string, sender: string): Promise<void> {
    const tips = this.#pushedTips;
    const [before, after] = [tips.get(branch), this.branch(branch)];
    if (before === after) return;
    if (after) tips.set(branch, after);
    else tips.delete(branch);
    await this.world.onPush({ repo: this, branch, before, after, sender, tips });
  }

  #register({ number = this.lastNumber + 1, contents, ...identity }: NewPull): Pull {
    if (number <= this.lastNumber && this.pull(number)) {
      throw new Error(`${this.fullName} already has a pull request ${number}`);
    }
    this.lastNumber = Math.max(this.lastNumber, number);
    const pull = new PullRequest<Repository>(this, { ...identity, number }, contents);
    this.pulls.push(pull);
    this.world.pullsByNodeId.set(pull.nodeId, pull);
    pull.noteMentions(pull.body ?? "", pull.author);
    return pull;
  }
}
