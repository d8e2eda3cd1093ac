import { isAncestor } from "../git/history.js";
import { MAINTAINER } from "./accounts.js";
import { type PersonEvent, readsAfter } from "./api-faults.js";
import type { Associations } from "./associations.js";
import { authorCommit, type Change } from "./authoring.js";
import { ACTIONS_APP } from "./caller.js";
import { type Contents, contentsBetween } from "./contents.js";
import { Conversation, type Opening } from "./conversation.js";
import type { GitRepository } from "./git-repository.js";
import { checkMergeable, type MergeOptions, writeLandedCommits } from "./landing.js";
import { mentionsIn } from "./mentions.js";
import { QUEUE_BOT, queuedBranchRefusal, writeMergeGroup } from "./merge-queue.js";
import { blockingChecks, hasMergeQueue, isBlockedBySignatures, refuseMerge } from "./protection.js";
import type {
  Activity,
  ActivityDetails,
  AutoMerge,
  MergeGroup,
  QueueEntry,
  Review,
  Stack,
} from "./records.js";
import { validationFailed } from "./refusal.js";
import type { Site } from "./site.js";
import type { StaleReads } from "./stale-reads.js";

/** What a pull request needs of the repository `R` that lists it. */
export interface PullOwner<R extends PullOwner<R>> extends GitRepository {
  readonly world: PullHost<R>;
  readonly associations: Associations<PullRequest<R>>;
  readonly staleReads: StaleReads<PullRequest<R>>;
  lastStackNumber: number;
  pull(number: number): PullRequest<R> | undefined;
  openPullBetween(head: string, base: string): PullRequest<R> | undefined;
  setBranch(name: string, revision: string, by: string): Promise<void>;
  deleteBranch(name: string, by: string): Promise<void>;
}

/** What it needs beyond that repository: to send events, and to find what it mentions. */
export interface PullHost<R extends PullOwner<R>> extends Site {
  onActivity: (activity: Activity<PullRequest<R>>) => void;
  onMergeGroup: (pull: PullRequest<R>, entry: QueueEntry) => Promise<void> | void;
  findRepository(owner: string, name: string): R | undefined;
}

export interface Merge {
  /** Oldest first. */
  landed: string[];
  mergeCommit: string;
  by: string;
}

export interface PullIdentity extends Opening {
  head: string;
  base: string;
  fromFork: boolean;
}

export class PullRequest<R extends PullOwner<R>> extends Conversation<R, PullRequest<R>> {
  readonly nodeId = `PR_${this.id}`;
  /** Branch names. */
  readonly head: string;
  readonly base: string;
  readonly fromFork: boolean;
  /** Follows the head while the pull request is open, and is frozen from then on. */
  contents: Contents;
  state: "open" | "closed" = "open";
  draft = false;
  closedAt: string | null = null;
  mergedAt: string | null = null;
  mergedBy: string | null = null;
  mergeCommit: string | null = null;
  /** The commits that the merge put on the base, oldest first. */
  landed: string[] = [];
  /** Reviews that are asked for and not yet given. */
  reviewers: string[] = [];
  teamReviewers: string[] = [];
  reviews: Review[] = [];
  autoMerge: AutoMerge | null = null;
  queueEntry: QueueEntry | null = null;
  stack: Stack<PullRequest<R>> | null = null;
  /** GraphQL then gives `changedFiles: 0` and `files: null`, with no error. */
  isTooLargeToDiff = false;

  constructor(repo: R, identity: PullIdentity, contents: Contents) {
    super(repo, identity);
    this.head = identity.head;
    this.base = identity.base;
    this.fromFork = identity.fromFork;
    this.contents = contents;
    this.#setContents(contents);
  }

  get url(): string {
    return `${this.repo.url}/pull/${this.number}`;
  }

  get merged(): boolean {
    return this.mergedAt !== null;
  }

  get headSha(): string {
    return this.contents.headSha;
  }

  get baseSha(): string {
    return this.contents.baseSha;
  }

  get commits(): string[] {
    return this.contents.commits;
  }

  /** From 1, the lowest. 0 outside a stack. */
  get stackPosition(): number {
    return (this.stack?.pulls.findIndex(({ id }) => id === this.id) ?? -1) + 1;
  }

  override announce(action: string, by = MAINTAINER, details: ActivityDetails = {}): void {
    this.updatedAt = this.repo.world.now();
    this.repo.world.onActivity({ ...details, action, pull: this, sender: by });
  }

  override act(action: string, by: string, details: ActivityDetails, change: () => void): void {
    const name = details.comment ? "issue_comment" : "pull_request";
    // The App reads its own writes, and so all that came before them.
    if (isBot(this.repo, by)) this.repo.staleReads.catchUp(this);
    else this.#delayReads({ name, action, number: this.number, sender: by });
    change();
    this.announce(action, by, details);
  }

  override noteMentions(text: string, by: string): void {
    const { repo } = this;
    for (const { owner, name, number } of mentionsIn(text, repo.world.url)) {
      const home = owner && name ? repo.world.findRepository(owner, name) : repo;
      const target = home?.pull(number);
      if (!target || target === this) continue;
      if (target.timeline.some((event) => "source" in event && event.source === this)) continue;
      target.record({ type: "CrossReferencedEvent", source: this }, by);
      if (isBot(repo, by)) target.repo.staleReads.catchUp(target);
    }
  }

  /** Adds a commit to the head branch, and returns its id. */
  async push(change: Change): Promise<string> {
    if (this.queueEntry) throw queuedBranchRefusal();
    const { author = this.author } = change;
    const oid = await authorCommit(this.repo, [this.#headTip() ?? this.headSha], {
      ...change,
      author,
    });
    const pusher = typeof author === "string" ? author : this.author;
    if (this.fromFork) await this.#moveHead(oid, pusher);
    else await this.repo.setBranch(this.head, oid, pusher);
    return oid;
  }

  /** Returns the merge commit: for "rebase" and "push", the last landed commit. */
  async merge(options: MergeOptions = {}): Promise<string> {
    const { method, by = MAINTAINER } = options;
    const { repo, base } = this;
    await this.followBranches(by);
    checkMergeable(this, method);
    if (method !== "push" && !options.bypassRules) refuseMerge(await this.blockers(method));

    const tip = repo.oidOf(base);
    const landed = await writeLandedCommits(this, tip, { ...options, by });
    // Another merge got there first.
    if (repo.branch(base) !== tip) return this.merge(options);

    const mergeCommit = landed.at(-1) ?? tip;
    const followed = repo.setBranch(base, mergeCommit, by);
    this.closeAsMerged({ landed, mergeCommit, by });
    await followed;
    return mergeCommit;
  }

  /** The required checks that have not passed, and "required_signatures" if that rule objects. */
  async blockers(method?: MergeOptions["method"]): Promise<string[]> {
    const checks = blockingChecks(this.repo, this.base, this.headSha);
    return (await isBlockedBySignatures(this, method))
      ? [...checks, "required_signatures"]
      : checks;
  }

  /** The required checks that have not passed on the merge group's commit. */
  groupBlockers(): string[] {
    return blockingChecks(this.repo, this.base, this.#entry().group.headSha);
  }

  /** Joins the base's merge queue. By default, in the name of whoever enabled auto-merge. */
  async enqueue(by = this.autoMerge?.by ?? MAINTAINER): Promise<MergeGroup> {
    if (!hasMergeQueue(this.repo, this.base)) throw new Error(`${this.base} has no merge queue`);
    checkMergeable(this);
    refuseMerge(await this.blockers());
    const entry = { by, enqueuedAt: this.repo.world.now(), group: await writeMergeGroup(this) };
    this.act("enqueued", by, {}, () => {
      this.autoMerge = null;
      this.queueEntry = entry;
    });
    await this.#requestChecks(entry);
    return entry.group;
  }

  async dequeue(by = MAINTAINER, reason: "MANUAL" | "MERGE" = "MANUAL"): Promise<void> {
    if (!this.queueEntry) return;
    const { branch } = this.queueEntry.group;
    this.act("dequeued", by, { extra: { reason } }, () => {
      this.queueEntry = null;
    });
    await this.repo.deleteBranch(branch, QUEUE_BOT);
  }

  /** Lets the queue merge. If the base has moved, a new group is made, which needs its own checks. */
  async mergeFromQueue(): Promise<string> {
    const { repo, base } = this;
    const { by, group: old, enqueuedAt } = this.#entry();
    if (repo.branch(base) !== old.baseSha) {
      this.queueEntry = { by, enqueuedAt, group: await writeMergeGroup(this) };
      await repo.deleteBranch(old.branch, QUEUE_BOT);
      await this.#requestChecks(this.queueEntry);
      return this.mergeFromQueue();
    }
    refuseMerge(this.groupBlockers());
    const followed = repo.setBranch(base, old.headSha, QUEUE_BOT);
    this.closeAsMerged({ landed: [old.headSha], mergeCommit: old.headSha, by });
    await followed;
    return old.headSha;
  }

  /** Moves no branch. */
  closeAsMerged(merge: Merge): void {
    void this.dequeue(merge.by, "MERGE");
    this.act("closed", merge.by, {}, () => this.markMerged(merge));
  }

  /** Moves no branch and sends no event. */
  markMerged({ landed, mergeCommit, by }: Merge): void {
    this.state = "closed";
    this.mergedAt = this.repo.world.now();
    this.closedAt = this.mergedAt;
    this.mergedBy = by;
    this.mergeCommit = mergeCommit;
    this.landed = landed;
    this.repo.associations.add(this, landed);
    this.record({ type: "MergedEvent" }, by);
    this.record({ type: "ClosedEvent" }, by);
  }

  close(by = MAINTAINER): void {
    if (this.state === "closed") return;
    void this.dequeue(by);
    this.act("closed", by, {}, () => {
      this.state = "closed";
      this.closedAt = this.repo.world.now();
      this.autoMerge = null;
      this.record({ type: "ClosedEvent" }, by);
    });
  }

  async reopen(by = MAINTAINER): Promise<void> {
    if (this.state === "open") return;
    const obstacle = await this.#obstacleToReopening();
    if (obstacle) {
      const message = `state cannot be changed. ${obstacle}`;
      throw validationFailed("PullRequest", { code: "custom", field: "state", message });
    }
    this.act("reopened", by, {}, () => {
      this.state = "open";
      this.closedAt = null;
      this.record({ type: "ReopenedEvent" }, by);
    });
    await this.followBranches(by);
  }

  markReady(by = MAINTAINER): void {
    this.act("ready_for_review", by, {}, () => {
      this.draft = false;
    });
  }

  convertToDraft(by = MAINTAINER): void {
    this.act("converted_to_draft", by, {}, () => {
      this.draft = true;
    });
  }

  requestReview(users: string[], teams: string[] = []): void {
    this.reviewers = [...new Set([...this.reviewers, ...users])];
    this.teamReviewers = [...new Set([...this.teamReviewers, ...teams])];
  }

  /** Giving a review ends the request for it. */
  review(by: string, state: Review["state"] = "APPROVED"): void {
    this.reviewers = this.reviewers.filter((login) => login !== by);
    this.reviews = [...this.reviews.filter(({ author }) => author !== by), { author: by, state }];
  }

  /** Catches up with a head that has moved, or a branch that is gone. */
  async followBranches(by: string): Promise<void> {
    if (this.state !== "open") return;
    const tip = this.#headTip();
    if (!tip || !this.repo.branch(this.base)) this.close(by);
    else if (tip !== this.headSha) await this.#moveHead(tip, by);
  }

  #entry(): QueueEntry {
    if (!this.queueEntry) throw new Error(`#${this.number} is not in a merge queue`);
    return this.queueEntry;
  }

  async #requestChecks(entry: QueueEntry): Promise<void> {
    await this.repo.setBranch(entry.group.branch, entry.group.headSha, QUEUE_BOT);
    await this.repo.world.onMergeGroup(this, entry);
  }

  #delayReads(event: PersonEvent): void {
    const { repo } = this;
    const { staleReadsAfterEvent, repositoryNotFoundAfterEvent } = repo.world.faults;
    repo.notFoundFor = Math.max(repo.notFoundFor, readsAfter(event, repositoryNotFoundAfterEvent));
    const reads = readsAfter(event, staleReadsAfterEvent);
    if (reads <= 0) return;
    repo.staleReads.add(this, event.action === "opened" ? undefined : this.#snapshot(), reads);
  }

  /** A copy to read from. Comments and the timeline are copied too, as they change in place. */
  #snapshot(): this {
    const comments = this.comments.map((comment) => ({ ...comment }));
    const copy: this = Object.create(PullRequest.prototype);
    return Object.assign(copy, this, { comments, timeline: [...this.timeline] });
  }

  #headTip(): string | undefined {
    return this.fromFork ? this.headSha : this.repo.branch(this.head);
  }

  async #moveHead(after: string, by: string): Promise<void> {
    const contents = await contentsBetween(this.repo.objects, this.repo.oidOf(this.base), after);
    const overtaken = !this.fromFork && this.#headTip() !== after;
    const before = this.headSha;
    if (overtaken || before === after || this.state !== "open") return;
    this.act("synchronize", by, { extra: { before, after } }, () => this.#setContents(contents));
  }

  #setContents(contents: Contents): void {
    this.contents = contents;
    this.repo.refs.set(`refs/pull/${this.number}/head`, contents.headSha);
    this.repo.associations.add(this, contents.commits);
  }

  async #obstacleToReopening(): Promise<string | undefined> {
    const { repo, head, base } = this;
    const tip = this.#headTip();
    if (this.merged) return "The pull request has been merged.";
    if (!tip || !repo.branch(base)) return `The ${tip ? base : head} branch has been deleted.`;
    if (!(await isAncestor(repo.objects, this.headSha, tip))) {
      return `The ${head} branch was force-pushed or recreated.`;
    }
    return !this.fromFork && repo.openPullBetween(head, base)
      ? `There is already an open pull request from ${head} to ${base}.`
      : undefined;
  }
}

function isBot({ world }: GitRepository, login: string): boolean {
  return login === world.app.botLogin || login === ACTIONS_APP.login;
}
