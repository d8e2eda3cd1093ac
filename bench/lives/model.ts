import { walkHistory } from "../../src/tools/sandbox/git/history.js";
import { replay } from "../../src/tools/sandbox/git/merge.js";
import type { Pull, Repository } from "../../src/tools/sandbox/index.js";
import { type Edit, type EditState, stateIn, withEdit } from "./edits.js";

export const TARGETS = ["v1", "v2"] as const;

/** What has been said and done about one change on one target. Times are steps of the story. */
export class Request {
  isLabelled = false;
  labelledAt = -1;
  commandedAt = -1;
  cancelledAt = -1;
  acceptedAt = -1;
  /** The target's tips from the latest `/backport done` until the bot heard of it. */
  acceptedTips: string[] = [];
  /** When the target last gained or lost an edit, or a backport merged. */
  changedAt = -1;
  /** When a person last closed a backport. */
  closedAt = -1;
  /** The target has had the whole change, or a merged backport, at some time. */
  wasAnswered = false;

  /** The latest label or command that stands, if one does. */
  get askedAt(): number | undefined {
    const latest = Math.max(this.isLabelled ? this.labelledAt : -1, this.commandedAt);
    return latest > this.cancelledAt ? latest : undefined;
  }

  get isAccepted(): boolean {
    return this.acceptedAt > Math.max(this.commandedAt, this.cancelledAt);
  }
}

/** A pull request that was merged into the default branch. */
export interface Change {
  pull: Pull;
  /** Of its commit. The pull request's title can change. */
  subject: string;
  edits: Edit[];
}

export interface HandMade {
  change: Change;
  /** Its description says what it is a backport of. */
  isClaimed: boolean;
}

/** One repository, and what is true of it whatever the bot says. */
export class Model {
  readonly repo: Repository;
  readonly changes: Change[] = [];
  readonly story: string[] = [];
  /** The first step that the bot has not yet caught up with. */
  quietAt = 0;
  /** The pull requests that there were then. */
  quietPulls = 0;
  /** The backports that people made, by number. */
  readonly handMade = new Map<number, HandMade>();
  /** The backports that a person pushed to, or marked as ready. */
  readonly touched = new Set<Pull>();
  /** The sources whose status comment was deleted at some time. */
  readonly forgotten = new Set<Pull>();
  /** When each target last lost an edit of any change. */
  readonly lostAt = new Map<string, number>();
  readonly #requests = new Map<string, Request>();
  readonly #applied = new Map<string, string | undefined>();

  constructor(repo: Repository) {
    this.repo = repo;
  }

  get step(): number {
    return this.story.length;
  }

  request({ pull }: Change, target: string): Request {
    const key = `${pull.number} ${target}`;
    const request = this.#requests.get(key) ?? new Request();
    this.#requests.set(key, request);
    return request;
  }

  async text(revision: string, file: string): Promise<string> {
    return (await this.repo.readFile(revision, file))?.toString() ?? "";
  }

  /** What the revision's files show of each edit, in their order. */
  states(revision: string, { edits }: Change): Promise<EditState[]> {
    const commit = this.repo.oidOf(revision);
    return Promise.all(
      edits.map(async (edit) => stateIn(await this.text(commit, edit.file), edit)),
    );
  }

  async has(revision: string, change: Change): Promise<boolean> {
    return (await this.states(revision, change)).every((state) => state === "there");
  }

  /** The files as a person would make them on that revision. */
  async byHand(revision: string, edits: Edit[]): Promise<Record<string, string>> {
    const files: Record<string, string> = {};
    for (const edit of edits) {
      files[edit.file] = withEdit(files[edit.file] ?? (await this.text(revision, edit.file)), edit);
    }
    return files;
  }

  /** Git's tree for the step between two commits on top of a third. Undefined on a conflict. */
  async apply(from: string, to: string, onto: string): Promise<string | undefined> {
    const { objects } = this.repo;
    const [base, end, tip] = await Promise.all([
      objects.commit(from),
      objects.commit(to),
      objects.commit(this.repo.oidOf(onto)),
    ]);
    const key = `${base.tree} ${end.tree} ${tip.tree}`;
    if (!this.#applied.has(key)) {
      const step = objects.writeCommit({ ...end, parents: [from], signature: undefined });
      this.#applied.set(key, await replay(objects, base, await objects.commit(step), tip));
    }
    return this.#applied.get(key);
  }

  /** Git's tree for a cherry-pick of the change. Undefined on a conflict. */
  async pick({ pull }: Change, onto: string): Promise<string | undefined> {
    const landed = pull.mergeCommit ?? "";
    return this.apply(await this.parentOf(landed), landed, onto);
  }

  async parentOf(commit: string): Promise<string> {
    return (await this.repo.objects.commit(commit)).parents[0] ?? "";
  }

  /** Whether the target has a merged backport or an `-x` line, or else a commit of the same subject. */
  async historyNames(change: Change, target: string): Promise<"surely" | "by subject" | undefined> {
    const { repo } = this;
    const isBackport = (pull: Pull): boolean =>
      this.changeOf(pull) === change && (this.handMade.get(pull.number)?.isClaimed ?? true);
    if (repo.pulls.some((pull) => pull.merged && pull.base === target && isBackport(pull))) {
      return "surely";
    }
    const all = { since: 0, most: Number.POSITIVE_INFINITY };
    let hasSubject = false;
    for (const oid of await walkHistory(repo.objects, repo.oidOf(target), all)) {
      const { message } = await repo.objects.commit(oid);
      if (message.includes(`(cherry picked from commit ${change.pull.mergeCommit})`))
        return "surely";
      hasSubject ||= message.split("\n", 1)[0]?.replace(/ \(#\d+\)$/, "") === change.subject;
    }
    return hasSubject ? "by subject" : undefined;
  }

  /** The bot's pull requests for a change. */
  backportsOf({ pull }: Change, target: string): Pull[] {
    const head = `backport-${pull.number}-to-${target}`;
    return this.repo.pulls.filter((one) => one.head === head && one.author.endsWith("[bot]"));
  }

  changeOf(backport: Pull): Change | undefined {
    const own = this.changes.find((change) =>
      this.backportsOf(change, backport.base).includes(backport),
    );
    return own ?? this.handMade.get(backport.number)?.change;
  }
}
