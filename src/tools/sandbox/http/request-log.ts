import type { IncomingHttpHeaders } from "node:http";

export interface RequestRecord {
  method: string;
  /** With the query string, and without `/api/v3` or `/api`. */
  path: string;
  /** Such as `POST /repos/{owner}/{repo}/git/trees` or `POST /graphql`; undefined if unknown. */
  route: string | undefined;
  /** The name of a GraphQL operation. */
  operation: string | undefined;
  /** A write changes a repository. What the App does with its own key counts as a read. */
  kind: "read" | "write";
  /** Who holds the token; undefined for the App's own key. */
  login: string | undefined;
  installationId: number | undefined;
  /** 0 until it is answered, and for ever after a reset or a hang. */
  status: number;
  requestBytes: number;
  answerBytes: number;
  /** Milliseconds since the epoch, with fractions. `end` is undefined while it is under way. */
  start: number;
  end: number | undefined;
}

export interface IncomingRequest extends RequestRecord {
  params: Record<string, string>;
  headers: IncomingHttpHeaders;
  body: unknown;
}

export interface Exchange {
  request: IncomingRequest;
  /** Undefined after a reset or a hang. `injected` marks the work of a fault. */
  answer:
    | { status: number; headers: Record<string, string>; body: unknown; injected: boolean }
    | undefined;
}

export class RequestLog {
  /** In order of arrival. */
  readonly log: RequestRecord[] = [];
  /** Switch it off for long runs. Observers still see everything. */
  enabled = true;
  readonly observers: ((exchange: Exchange) => void)[] = [];

  get writes(): RequestRecord[] {
    return this.log.filter((record) => record.kind === "write");
  }

  clear(): void {
    this.log.length = 0;
  }

  /** Sees each request with its answer, just before the client does. */
  observe(observer: (exchange: Exchange) => void): void {
    this.observers.push(observer);
  }
}
