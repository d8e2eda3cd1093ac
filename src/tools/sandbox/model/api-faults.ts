/** An event that anyone but the App causes. */
export interface PersonEvent {
  name: "pull_request" | "issue_comment";
  action: string;
  /** Of the pull request. */
  number: number;
  sender: string;
}

/** A number of requests. A function is asked once for each event. */
export type ReadCount = number | ((event: PersonEvent) => number);

export interface FieldFaultOptions {
  /** Such as "FORBIDDEN". Without one, the error is untyped. */
  type?: string | undefined;
  /** How often the field fails. By default always. */
  times?: number;
  /** A test of the field's arguments. */
  when?: (args: Record<string, unknown>) => boolean;
}

export interface FieldFault extends FieldFaultOptions {
  name: string;
  /** How often it has failed, so that a test can tell that it named a field in use. */
  hits: number;
}

/** What the bot takes for granted about GitHub, though no page promises it. */
export const ASSUMPTIONS = [
  "compare-merge-base",
  "tree-replaces-directory",
  "update-refs",
  "viewer-has-reacted",
  "history-since",
  "timeline-comments",
  "timeline-order",
] as const;
export type Assumption = (typeof ASSUMPTIONS)[number];

/** Ways in which the API answers late or wrongly, though the request itself goes through. */
export class ApiFaults {
  /** After each event, this many reads of its pull request show it as it was before. */
  staleReadsAfterEvent: ReadCount = 0;
  /** After each event, this many reads do not find its repository. */
  repositoryNotFoundAfterEvent: ReadCount = 0;
  /** The App's timelines lack every CrossReferencedEvent. */
  crossReferencesHidden = false;
  /** GraphQL gives a bot's login as `app/SLUG`. */
  botLoginsPrefixed = false;
  /** Of the commits that the API creates, these get another committer than the bot expects. */
  committerReplaced: "signed" | "unsigned" | undefined;
  /** A created commit keeps its time-zone offset. GitHub does not promise it, so this is off. */
  commitOffsetsKept = false;
  /** A new issue is missing from this many reads. */
  newIssuesHiddenFor = 0;
  /** How a query past the limit `graphqlPulls` fails. */
  tooManyPulls: "timeout" | "RESOURCE_LIMITS_EXCEEDED" = "timeout";
  readonly brokenAssumptions = new Set<Assumption>();
  readonly failingFields: FieldFault[] = [];

  /** Makes a GraphQL field an error: `milestone`, `PullRequest.files` or `owner.repository`. */
  failField(name: string, options: FieldFaultOptions = {}): FieldFault {
    const fault = { ...options, name, hits: 0 };
    this.failingFields.push(fault);
    return fault;
  }

  clear(): void {
    this.crossReferencesHidden = false;
    this.botLoginsPrefixed = false;
    this.committerReplaced = undefined;
    this.commitOffsetsKept = false;
    this.newIssuesHiddenFor = 0;
    this.tooManyPulls = "timeout";
    this.brokenAssumptions.clear();
    this.failingFields.length = 0;
    this.staleReadsAfterEvent = 0;
    this.repositoryNotFoundAfterEvent = 0;
  }
}

export function readsAfter(event: PersonEvent, count: ReadCount): number {
  return typeof count === "function" ? count(event) : count;
}
