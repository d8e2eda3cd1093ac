import type { Config } from "../../config/schema.js";
import type { Api } from "../../github/api.js";
import type { ObjectCache } from "../../github/object-cache.js";
import type { Repository } from "../../github/repository.js";
import type { Pull } from "../../github/source-pull.js";
import type { PullEvent, RepositoryRecords } from "../../state/records.js";
import type { Bot } from "./bot.js";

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
  log: { info: LogLine; warn: LogLine };
  /** Why this pass runs. */
  events: PullEvent[];
  /** No retry will follow, so a failure goes into the comment. */
  lastTry: boolean;
  /** In place of the repository's configuration and the pull request's labels, for a live check. */
  fixed?: { config: Config; labels: string[] };
  /** Asks for a pass over a pull request of the same repository. */
  enqueue(pull: number, event: PullEvent): Promise<void>;
}

/** One pass over one pull request. */
export interface Pass extends Omit<Session, "api" | "cache"> {
  repo: Repository;
  pull: Pull;
  config: Config;
}
