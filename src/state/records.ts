import { z } from "zod";
import {
  type DashboardAdvice,
  type DashboardCheck,
  type DashboardIssue,
  type DashboardNews,
  dashboardAdvice,
  dashboardCheck,
  dashboardIssue,
  dashboardNews,
} from "./dashboard.js";

/** Where the queue keeps what GitHub cannot tell later: texts by key, in named topics. */
export interface RecordStore {
  readRecords(topic: string): Promise<Map<string, string>>;
  /** An undefined text deletes. */
  writeRecords(topic: string, changes: [key: string, text: string | undefined][]): Promise<void>;
}

/** One topic, with its format. */
export interface Records<T> {
  read(): Promise<Map<string, T>>;
  write(changes: [key: string, value: T | undefined][]): Promise<void>;
}

const VERSION = 1;

const pullState = z.enum(["open", "merged", "closed"]);
/** GitHub's time, in epoch milliseconds. */
const at = z.number();

const pullEvent = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("pull"),
    at,
    state: pullState,
    head: z.string().optional(),
    /** The number of the milestone that was set. */
    milestone: z.number().optional(),
    /** The digest of the description's commands, if they were edited. */
    description: z.string().optional(),
    hasNew: z.enum(["commits", "base"]).optional(),
  }),
  z.object({ kind: z.literal("merge") }),
  z.object({
    kind: z.literal("label"),
    at,
    name: z.string(),
    isAdded: z.boolean(),
    state: z.literal("open").optional(),
  }),
  z.object({
    kind: z.literal("comment"),
    at,
    id: z.string(),
    action: z.enum(["created", "edited", "deleted"]),
    digest: z.string(),
  }),
  /** From the pass over another pull request, which was then in that state. */
  z.object({ kind: z.literal("wake"), by: z.number(), state: pullState, base: z.string() }),
  /** A branch that the pull request watches has moved. A new branch has no `before`. */
  z.object({
    kind: z.literal("push"),
    branch: z.string(),
    before: z.string().optional(),
    after: z.string(),
  }),
  /** A configuration file has changed, on a branch that was at `before`. */
  z.object({ kind: z.literal("config"), before: z.string().optional() }),
  /** Someone has asked for the checks to run again. */
  z.object({ kind: z.literal("rerun") }),
  /** A merge queue waits for the checks of this commit. */
  z.object({ kind: z.literal("merge-group"), head: z.string() }),
  /** Events from this time on may never come, as when a run of the Action was dropped. */
  z.object({ kind: z.literal("missed"), since: at }),
  /** Stands for the event of a version 1 job, which recorded none. */
  z.object({ kind: z.literal("unknown") }),
]);

/** What a webhook announced, or why another pass asked for this one. */
export type PullEvent = z.infer<typeof pullEvent>;

const verdict = z.enum(["accepted", "answered", "refused", "ignored"]);

/** What the bot made of a labelling or a comment when it first saw it. */
export type TriggerVerdict = z.infer<typeof verdict>;

const watch = z.object({
  /** Names of the files that matter, without their directories. None means all. */
  files: z.array(z.string()),
  /** The pull requests that it waits for, whatever files they or their backports change. */
  pulls: z.array(z.number()).optional(),
  /** Whether nothing is on its way, so that only a move of the branch matters. */
  isDone: z.boolean(),
  /** What a writer accepted may be in any file, so every revert matters. */
  isAccepted: z.boolean().optional(),
  /** Whether the pull request is still open: one with a preview, or a backport. */
  isOpen: z.boolean().optional(),
});

/** A pull request's interest in what happens to a branch. */
export type Watch = z.infer<typeof watch>;

const originWatch = z.object({
  branches: z.array(z.string()),
  /** Names of files, as in a `Watch`. */
  files: z.array(z.string()),
});

/** An open backport's interest in the branches that its change came from. */
export type OriginWatch = z.infer<typeof originWatch>;

const configWatch = z.object({
  repositoryId: z.string(),
  repository: z.string(),
  pull: z.number(),
  paths: z.array(z.string()),
});

/** A pull request's interest in the configuration files of a repository, its own or another. */
export type ConfigWatch = z.infer<typeof configWatch>;

const opening = z.object({
  /** The pull requests that are known to carry the same change. */
  relatives: z.array(z.number()),
  at,
  backport: z.number().optional(),
});

const unfinished = z.enum(["opening", "auto-merge-set"]);

/** A repository's records. Without them the bot does less by itself, and nothing twice. */
export class RepositoryRecords {
  readonly #store: RecordStore;
  readonly #repositoryId: string;

  constructor(store: RecordStore, repositoryId: string) {
    this.#store = store;
    this.#repositoryId = repositoryId;
  }

  /** The events that a pull request's job carries, each until a pass has seen its effect. */
  events(pull: number): Records<PullEvent> {
    return this.#topic("events", pull, pullEvent);
  }

  /** By the id of the labelling or command. */
  triggers(pull: number): Records<TriggerVerdict> {
    return this.#topic("triggers", pull, verdict);
  }

  /** By target: backports whose labels, reviewers and auto-merge may still be missing. */
  unfinished(pull: number): Records<z.infer<typeof unfinished>> {
    return this.#topic("unfinished", pull, unfinished);
  }

  /** By source: the backports to this branch that are being opened, or have just been. */
  openings(target: string): Records<z.infer<typeof opening>> {
    return this.#topic("openings", target, opening);
  }

  /** By number: the merged pull requests that mend or revert this one. GitHub shows no mention of a commit's id. */
  followUps(pull: number): Records<true> {
    return this.#topic("follow-ups", pull, z.literal(true));
  }

  /** Under `owed`: the bot is to turn on this backport's auto-merge, once it can vouch for it. */
  owedAutoMerge(backport: number): Records<true> {
    return this.#topic("auto-merge", backport, z.literal(true));
  }

  /** By number: the open pull requests with this head. GitHub cannot find a fork's by its commit. */
  pullsAt(head: string): Records<true> {
    return this.#topic("heads", head, z.literal(true));
  }

  /** Under `head`: where the pull request stands in `pullsAt`. */
  headOf(pull: number): Records<string> {
    return this.#topic("head", pull, z.string());
  }

  /** By the number of the pull request that watches. */
  originWatches(): Records<OriginWatch> {
    return this.#topic("watches", "origin:", originWatch);
  }

  /** Of those who use this repository's files, or of all who use the files of `owner/name`. */
  configWatches(fullName?: string): Records<ConfigWatch> {
    return this.#of(fullName).#topic("watches", "config:", configWatch);
  }

  /** Under `before`: the tip from which the latest push to a YAML file started. */
  configPushes(fullName?: string): Records<string> {
    return this.#of(fullName).#topic("heard", "config:", z.string());
  }

  #of(fullName: string | undefined): RepositoryRecords {
    return fullName ? new RepositoryRecords(this.#store, fullName.toLowerCase()) : this;
  }

  /** Under `status`: the id of the status comment, which a stale read can lack. */
  statusComments(pull: number): Records<string> {
    return this.#topic("comments", pull, z.string());
  }

  /** Under `name`: the `clean_label` that the backport was given. */
  cleanLabels(pull: number): Records<string> {
    return this.#topic("clean", pull, z.string());
  }

  /** By the number of the pull request that watches. */
  watches(branch: string): Records<Watch> {
    return this.#topic("watches", branch, watch);
  }

  /** Under `tip`: how far the branch's watchers have been told of its moves. */
  heardTips(branch: string): Records<string> {
    return this.#topic("heard", branch, z.string());
  }

  /** Under keys of their own, so that a refresh removes only those that it has read. */
  dashboardNews(): Records<DashboardNews> {
    return this.#topic("dashboard", "news", dashboardNews);
  }

  /** Under `issue`. */
  dashboardIssue(): Records<DashboardIssue> {
    return this.#topic("dashboard", "issue", dashboardIssue);
  }

  /** By the pull request's number and the target, with a space between. */
  dashboardChecks(): Records<DashboardCheck> {
    return this.#topic("dashboard", "checks", dashboardCheck);
  }

  /** By the pull request's number. */
  dashboardAdvice(): Records<DashboardAdvice> {
    return this.#topic("dashboard", "advice", dashboardAdvice);
  }

  /** Under `until`: before this time no refresh starts, to leave the rate limit to backports. */
  dashboardRest(): Records<number> {
    return this.#topic("dashboard", "rest", z.number());
  }

  #topic<T>(kind: string, subject: string | number, schema: z.ZodType<T>): Records<T> {
    const topic = `${kind}:v${VERSION}:${this.#repositoryId}:${subject}`;
    return {
      read: async () => {
        const texts = [...(await this.#store.readRecords(topic))];
        return new Map(
          texts.flatMap(([key, text]) => {
            const { data } = schema.safeParse(JSON.parse(text));
            return data === undefined ? [] : [[key, data]];
          }),
        );
      },
      write: async (changes) => {
        if (changes.length === 0) return;
        await this.#store.writeRecords(
          topic,
          changes.map(([key, value]) => [
            key,
            value === undefined ? undefined : JSON.stringify(value),
          ]),
        );
      },
    };
  }
}
