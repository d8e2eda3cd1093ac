import { replay } from "../../src/tools/sandbox/git/merge.js";
import type { Pull, Repository } from "../../src/tools/sandbox/index.js";

export const TARGETS = ["v1", "v2"] as const;
export const FILES = ["a.txt", "b.txt"] as const;
export const LINES = [3, 9] as const;

/** What the maintainers have said about one target. */
export interface Intent {
  isLabelled: boolean;
  /** The latest of each, by the step at which it happened. */
  labelledAt: number;
  commandedAt: number;
  cancelledAt: number;
}

/** A change adds a word of its own to one line, so git can say which branches have it. */
export interface Change {
  pull: Pull;
  file: string;
  line: number;
  word: string;
  /** A revert takes the word away. */
  isRevert: boolean;
  intents: Map<string, Intent>;
}

/** One repository, and what is true of it whatever the bot says. */
export class Model {
  readonly repo: Repository;
  readonly changes: Change[] = [];
  readonly story: string[] = [];
  /** Every tip that each target has had. */
  readonly tips = new Map<string, Set<string>>(TARGETS.map((target) => [target, new Set()]));
  /** The step at which each backport was closed. */
  readonly closedAt = new Map<number, number>();
  /** The change that each pull request into a target is for. */
  readonly handMade = new Map<number, Change>();
  /** The step at which a target last lost a word, by `target word`. */
  readonly changedAt = new Map<string, number>();

  constructor(repo: Repository) {
    this.repo = repo;
  }

  get step(): number {
    return this.story.length;
  }

  intent(change: Change, target: string): Intent {
    const fresh = { isLabelled: false, labelledAt: -1, commandedAt: -1, cancelledAt: -1 };
    const intent = change.intents.get(target) ?? fresh;
    change.intents.set(target, intent);
    return intent;
  }

  /** The step of the latest request that stands, if one does. */
  askedAt(change: Change, target: string): number | undefined {
    const { isLabelled, labelledAt, commandedAt, cancelledAt } = this.intent(change, target);
    const latest = Math.max(isLabelled ? labelledAt : -1, commandedAt);
    return latest > cancelledAt ? latest : undefined;
  }

  async text(revision: string, file: string): Promise<string> {
    return (await this.repo.readFile(revision, file))?.toString() ?? "";
  }

  async has(revision: string, { file, word, isRevert }: Change): Promise<boolean> {
    return (await this.text(revision, file)).includes(word) !== isRevert;
  }

  /** The file as a person would make it on that revision, whatever git says. */
  async byHand(
    revision: string,
    { file, line, word, isRevert }: Omit<Change, "pull" | "intents">,
  ): Promise<Record<string, string>> {
    const lines = (await this.text(revision, file)).replaceAll(` ${word}`, "").split("\n");
    if (!isRevert) lines[line] = `${lines[line]} ${word}`;
    return { [file]: lines.join("\n") };
  }

  /** Git's tree for the step between two commits on top of a third. Undefined on a conflict. */
  async apply(from: string, to: string, onto: string): Promise<string | undefined> {
    const { objects } = this.repo;
    const [base, tip] = await Promise.all([
      objects.commit(from),
      objects.commit(this.repo.oidOf(onto)),
    ]);
    const step = objects.writeCommit({
      ...(await objects.commit(to)),
      parents: [from],
      signature: undefined,
    });
    return replay(objects, base, await objects.commit(step), tip);
  }

  async parentOf(commit: string): Promise<string> {
    return (await this.repo.objects.commit(commit)).parents[0] ?? "";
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
    return own ?? this.handMade.get(backport.number);
  }
}

export function startingText(file: string): string {
  return Array.from({ length: 13 }, (_, line) => `line ${line} of ${file}\n`).join("");
}
