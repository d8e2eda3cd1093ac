import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { BudgetSpent } from "../merge/limits.js";
import {
  classifyGraphqlErrors,
  classifyHttpFailure,
  graphqlErrors,
  isFieldError,
  mayPass,
  type ResponseHeaders,
} from "./classify.js";
import { RateLimitError, Rejection, TransientError } from "./errors.js";
import { USES_SHA256 } from "./shapes.js";

/** The part of an Octokit that we use, so that any flavour of it will do. */
export interface OctokitLike {
  request: {
    (
      route: string,
      parameters?: Record<string, unknown>,
    ): Promise<{ data: unknown; headers: ResponseHeaders }>;
    endpoint: { DEFAULTS: { baseUrl: string } };
  };
}

/** Lets the host keep a rate budget and renew credentials around each request. */
export interface ApiHooks {
  /** Where it is not beside the REST API. */
  graphqlUrl?: string | undefined;
  /** Before the last try of a request. The pause before the second is a fifth of it. */
  longestPauseMs?: number;
  /** May wait, or throw a RateLimitError to put the work off. */
  beforeRequest?(kind: "read" | "write"): Promise<void>;
  onResponse?(headers: ResponseHeaders): void;
  /** GitHub asked for a pause. Return true to send the refused request again. */
  onRateLimit?(error: RateLimitError): Promise<boolean>;
  /** A request was refused, or a part of its answer is missing. The caller may go on without it. */
  onFailedRead?(failure: FailedRead): void;
  /** For a host that supplies the tokens itself. Called once for each request. */
  tokenForRequest?(): RequestToken;
}

export interface FailedRead {
  message: string;
  /** The REST route, or the path of the GraphQL field. Empty for a whole query. */
  place: unknown[];
  isNotFound: boolean;
  /** Whether another try may get the answer. Otherwise GitHub has said that there is none for us. */
  mayPass: boolean;
}

/** Gives the token for each try of one request. */
export type RequestToken = () => Promise<TokenUse>;

export interface TokenUse {
  authorization: string;
  /** Whether GitHub may not know the token yet. */
  isNew: boolean;
  onAccepted(): void;
  /** After a 401, 403 or 404. May wait or renew the token. Return true to send the request again. */
  onRefused(refusal: Rejection): Promise<boolean>;
}

type Parameters = Record<string, unknown>;

/** `repeatable` is a write that does no harm when it is applied twice. */
type Effect = "read" | "repeatable" | "once";

const LONGEST_PAUSE_MS = 1000;
/** GitHub gives up on a request after 10 s; the rest is for moving a large blob. */
const TIMEOUT_MS = 30_000;
/** What GitHub answers to a token that it does not know, or that lacks a permission. */
const TOKEN_REFUSALS = [401, 403, 404];

const graphqlAnswer = z.object({ data: z.unknown().optional(), errors: graphqlErrors.optional() });

/** The one door to GitHub: every answer is parsed, and every failure is classified. */
export class Api {
  readonly #octokit: OctokitLike;
  readonly #hooks: ApiHooks;
  #retryPausesMs: number[];

  constructor(octokit: OctokitLike, hooks: ApiHooks = {}) {
    this.#octokit = octokit;
    this.#hooks = hooks;
    const { longestPauseMs = LONGEST_PAUSE_MS } = hooks;
    this.#retryPausesMs = [longestPauseMs / 5, longestPauseMs];
  }

  /** The same door, throwing BudgetSpent once that many requests have gone through it. */
  limitedTo(requests: number): Api {
    let left = requests;
    const beforeRequest = async (kind: "read" | "write"): Promise<void> => {
      if (left-- <= 0) throw new BudgetSpent();
      await this.#hooks.beforeRequest?.(kind);
    };
    return new Api(this.#octokit, { ...this.#hooks, beforeRequest });
  }

  /** The same door, for a caller that must know of every read that failed, however deep. */
  reportingFailedReads(listener: (failure: FailedRead) => void): Api {
    const onFailedRead = (failure: FailedRead): void => {
      this.#hooks.onFailedRead?.(failure);
      listener(failure);
    };
    return new Api(this.#octokit, { ...this.#hooks, onFailedRead });
  }

  /** For a caller that goes on without the answer to a read that timed out. */
  noteTimeout({ message }: TransientError): void {
    this.#hooks.onFailedRead?.({ message, place: [], isNotFound: false, mayPass: true });
  }

  /** The same door, for a caller that does better after a TransientError than to ask again. */
  withoutRetries(): Api {
    const api = new Api(this.#octokit, this.#hooks);
    api.#retryPausesMs = [];
    return api;
  }

  async read<T>(route: `GET ${string}`, parameters: Parameters, answer: z.ZodType<T>): Promise<T> {
    return (await this.#rest("read", route, parameters, answer)).data;
  }

  /** For a list: with the headers that name the next page, and with BigInts for large numbers. */
  readPage<T>(
    route: `GET ${string}`,
    parameters: Parameters,
    answer: z.ZodType<T>,
  ): Promise<{ data: T; headers: ResponseHeaders }> {
    const request = { parseSuccessResponseBody: true };
    return this.#rest("read", route, { ...parameters, request }, answer);
  }

  /** A write that may be sent again when its answer is lost. */
  async write<T>(route: string, parameters: Parameters, answer: z.ZodType<T>): Promise<T> {
    return (await this.#rest("repeatable", route, parameters, answer)).data;
  }

  /** A write that is never sent again: after a TransientError, look up whether it took effect. */
  async writeOnce<T>(route: string, parameters: Parameters, answer: z.ZodType<T>): Promise<T> {
    return (await this.#rest("once", route, parameters, answer)).data;
  }

  /** What GitHub cannot find reads as null, beside the rest of the answer. */
  query<T>(query: string, variables: Parameters, answer: z.ZodType<T>): Promise<T> {
    return this.#graphql("read", query, variables, answer);
  }

  async mutate(query: string, variables: Parameters): Promise<void> {
    await this.#graphql("once", query, variables, z.unknown());
  }

  #rest<T>(
    effect: Effect,
    route: string,
    parameters: Parameters,
    answer: z.ZodType<T>,
  ): Promise<{ data: T; headers: ResponseHeaders }> {
    return this.#withRetries(effect, [route], async (token) => {
      const { data, headers } = await this.#send(route, parameters, token);
      token?.onAccepted();
      return { data: parseAnswer(answer, data), headers };
    });
  }

  #graphql<T>(
    effect: Effect,
    query: string,
    variables: Parameters,
    answer: z.ZodType<T>,
  ): Promise<T> {
    // Enterprise Server has REST under /api/v3, and GraphQL beside it.
    const baseUrl = this.#octokit.request.endpoint.DEFAULTS.baseUrl.replace(/\/v3\/?$/, "");
    let attempts = 0;
    return this.#withRetries(effect, [], async (token) => {
      // A caller that does without retries has a better way to try again.
      const mayRetry = attempts++ < Math.max(this.#retryPausesMs.length, 1);
      const route = `POST ${this.#hooks.graphqlUrl ?? "/graphql"}`;
      const response = await this.#send(route, { baseUrl, query, variables }, token);
      const { data, errors = [] } = parseAnswer(graphqlAnswer, response.data);
      // A token that GitHub does not know yet finds nothing at all, and that is no error of one field.
      const hasFound = Object.values(data ?? {}).some((field) => field !== null);
      if (hasFound) token?.onAccepted();
      const mayBePartial = effect === "read" && data && (hasFound || !token?.isNew);
      const fatal = mayBePartial
        ? errors.filter((error) => !isFieldError(error, mayRetry))
        : errors;
      if (fatal.length > 0) throw classifyGraphqlErrors(fatal, response.headers);
      for (const error of errors) {
        this.#hooks.onFailedRead?.({
          message: error.message,
          place: error.path ?? [],
          isNotFound: error.type === "NOT_FOUND",
          mayPass: mayPass(error),
        });
      }
      return parseAnswer(answer, data);
    });
  }

  async #send(
    route: string,
    parameters: Parameters,
    token: TokenUse | undefined,
  ): Promise<{ data: unknown; headers: ResponseHeaders }> {
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(new Error("timed out")), TIMEOUT_MS);
    try {
      // `retries: 0` holds back a retry plugin, which would repeat writes.
      const options = { signal: timeout.signal, retries: 0, parseSuccessResponseBody: false };
      const request = Object.assign(options, parameters.request);
      const sent: Parameters = { ...parameters, request };
      if (token) sent.headers = { ...(sent.headers as object), authorization: token.authorization };
      const { data, headers } = await this.#octokit.request(route, sent);
      this.#hooks.onResponse?.(headers);
      return { data: await parseBody(data), headers };
    } catch (error) {
      throw classifyHttpFailure(firstCause(error));
    } finally {
      clearTimeout(timer);
    }
  }

  async #withRetries<T>(
    effect: Effect,
    place: string[],
    send: (token?: TokenUse) => Promise<T>,
  ): Promise<T> {
    try {
      return await this.#retry(effect, send);
    } catch (error) {
      if (error instanceof Rejection) {
        this.#hooks.onFailedRead?.({
          message: error.message,
          place,
          isNotFound: error.status === 404,
          mayPass: false,
        });
      }
      throw error;
    }
  }

  async #retry<T>(effect: Effect, send: (token?: TokenUse) => Promise<T>): Promise<T> {
    const pauses = effect === "once" ? [] : [...this.#retryPausesMs];
    const nextToken = this.#hooks.tokenForRequest?.();
    for (;;) {
      const token = await nextToken?.();
      await this.#hooks.beforeRequest?.(effect === "read" ? "read" : "write");
      try {
        return await send(token);
      } catch (error) {
        if (error instanceof RateLimitError) {
          if (!(await this.#hooks.onRateLimit?.(error))) throw error;
        } else if (error instanceof Rejection && TOKEN_REFUSALS.includes(error.status)) {
          if (!(await token?.onRefused(error))) throw error;
        } else if (error instanceof TransientError && pauses.length > 0) {
          await sleep(pauses.shift());
        } else {
          throw error;
        }
      }
    }
  }
}

/** `fetch` says only "Request was cancelled" of a proxy's refusal. The reason is further down. */
function firstCause(error: unknown): unknown {
  if (!(error instanceof Error) || ("response" in error && error.response)) return error;
  return error.cause instanceof Error && error.cause.message ? firstCause(error.cause) : error;
}

/** Octokit's own JSON parser is slow, and overflows its stack on a blob of some megabytes. */
async function parseBody(data: unknown): Promise<unknown> {
  if (!(data instanceof ReadableStream)) return data;
  const body = await text(data);
  return body ? JSON.parse(body) : undefined;
}

/** An answer that was cut short looks the same, so a retry may mend it. */
function parseAnswer<T>(answer: z.ZodType<T>, data: unknown): T {
  const parsed = answer.safeParse(data);
  if (parsed.success) return parsed.data;
  if (parsed.error.issues.some(({ message }) => message === USES_SHA256)) {
    throw new Rejection(422, USES_SHA256);
  }
  const [issue] = parsed.error.issues;
  throw new TransientError(
    `GitHub's answer was not as documented: ${issue?.message} at "${issue?.path.join(".")}"`,
  );
}
