import { type ConfigProblem, loadConfig } from "../../config/load.js";
import type { FileLocation } from "../../config/locations.js";
import { type Config, DEFAULT_CONFIG } from "../../config/schema.js";
import type { Api, FailedRead } from "../../github/api.js";
import type { ObjectCache } from "../../github/object-cache.js";
import { type ReadAhead, readAhead } from "../../github/read-ahead.js";
import { type PullReading, readPull } from "../../github/source-pull.js";
import type { Resolver } from "../../merge/resolver/answer.js";
import type { PullEvent, RepositoryRecords } from "../../state/records.js";
import type { Status } from "../../state/status.js";
import type { Bot } from "./bot.js";
import { withMissedEvents } from "./missed-events.js";

type LogLine = (fields: object, message: string) => void;

/** What the host lends to one pass over a pull request. */
export interface Session {
  api: Api;
  cache: ObjectCache;
  records: RepositoryRecords;
  bot: Bot;
  /** `owner/name`, as it was when the job was made. */
  repositoryName: string;
  scratchRoot: string;
  resolver?: Resolver | undefined;
  log: { info: LogLine; warn: LogLine };
  /** Why this pass runs. */
  events: PullEvent[];
  /** No retry will follow, so a failure goes into the comment. */
  lastTry: boolean;
  /** Asks for a pass over a pull request of the same repository. */
  enqueue(pull: number, event: PullEvent): Promise<void>;
  observer?: Observer;
}

/** For a host that reports on its passes. */
export interface Observer {
  onStatus(status: Status, isNews: boolean): void;
  /** Without a number, GitHub's answer was lost. */
  onOpened(target: string, backport?: number): void;
}

/** One pass over one pull request. */
export interface Pass extends Omit<Session, "api" | "cache">, PullReading {
  /** The defaults, where the repository's file has problems. */
  config: Config;
  problems: ConfigProblem[];
  /** Where the configuration was looked for. */
  configFiles: FileLocation[];
  /** The reads that the pass has had to go on without, so far. */
  failedReads: FailedRead[];
  ahead?: ReadAhead | undefined;
}

/** Undefined when there is no such pull request. */
export async function openPass(
  { repositoryId, pull }: { repositoryId: string; pull: number },
  session: Session,
): Promise<Pass | undefined> {
  const failedReads: FailedRead[] = [];
  const api = session.api.reportingFailedReads((failure) => {
    // The owner's files are then asked for by themselves.
    if (failure.mayPass && !failure.place.includes("shared")) failedReads.push(failure);
  });
  const connection = { api, cache: session.cache };
  const hasMerged = session.events.some(({ kind }) => kind === "merge");
  const [reading, ahead] = await Promise.all([
    readPull(connection, repositoryId, pull),
    hasMerged ? readAhead(connection, repositoryId, pull) : undefined,
  ]);
  if (!reading) return undefined;
  const configFiles: FileLocation[] = [];
  const loaded = await loadConfig(reading.repo, (file) => {
    configFiles.push(file);
    return reading.readFile(file);
  });
  const defaults = { config: DEFAULT_CONFIG, problems: [] };
  const events = withMissedEvents(session.events, reading.pull);
  return {
    ...session,
    ...reading,
    ...defaults,
    ...loaded,
    events,
    ahead,
    configFiles,
    failedReads,
  };
}
