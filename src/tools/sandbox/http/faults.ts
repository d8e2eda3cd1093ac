import { ApiFaults } from "../model/api-faults.js";
import type { World } from "../model/world.js";
import { type LateStatus, type LateTokens, statusInTurn } from "./late-tokens.js";
import type { RateLimitOptions } from "./rate-limits.js";
import type { IncomingRequest } from "./request-log.js";

export interface Fault {
  /** Whether the request takes effect first. By default "before": it does not. */
  when?: "before" | "after";
  /** Awaited at that point. On its own, it leaves the request to succeed. */
  run?(): unknown;
  /** Answer with this status, and these headers and body. */
  status?: number;
  headers?: Record<string, string> | undefined;
  body?: unknown;
  /** Break the connection. */
  reset?: boolean;
  /** Never answer. */
  hang?: boolean;
}

export type FaultHook = (
  request: IncomingRequest,
) => Fault | undefined | Promise<Fault | undefined>;

/** A test of the request, or the end of its route (`POST /pulls`), or a GraphQL operation's name. */
export type RequestMatcher = string | ((request: IncomingRequest) => boolean);

export class Faults extends ApiFaults {
  /** Decides for each request. */
  hook: FaultHook | undefined;
  /** None is enforced until it is set. */
  rateLimits: RateLimitOptions = {};
  /** Installation tokens are refused while they are new. */
  lateTokens: LateTokens | undefined;
  /** How many requests that has refused. */
  lateRefusals = 0;
  readonly #world: World;
  #planned: { matcher: RequestMatcher; fault: Fault }[] = [];

  constructor(world: World) {
    super();
    this.#world = world;
    world.faults = this;
  }

  /** A ref that the API creates is missing from this many reads, pull request creation included. */
  get newRefsHiddenFor(): number {
    return this.#world.newRefsHiddenFor;
  }

  set newRefsHiddenFor(reads: number) {
    this.#world.newRefsHiddenFor = reads;
  }

  /** For the next request that matches. */
  once(matcher: RequestMatcher, fault: Fault): void {
    this.#planned.push({ matcher, fault });
  }

  override clear(): void {
    super.clear();
    this.hook = undefined;
    this.rateLimits = {};
    this.lateTokens = undefined;
    this.newRefsHiddenFor = 0;
    this.#planned = [];
  }

  /** How an installation token of that age is refused, if it is. */
  lateStatus(ageMs: number | undefined): LateStatus | undefined {
    if (!this.lateTokens || ageMs === undefined || ageMs >= this.lateTokens.forMs) return undefined;
    const turn = this.lateRefusals++;
    return this.lateTokens.status ?? statusInTurn(turn);
  }

  async decide(request: IncomingRequest): Promise<Fault | undefined> {
    const index = this.#planned.findIndex(({ matcher }) => matches(matcher, request));
    return index >= 0 ? this.#planned.splice(index, 1)[0]?.fault : this.hook?.(request);
  }
}

function matches(matcher: RequestMatcher, request: IncomingRequest): boolean {
  if (typeof matcher === "function") return matcher(request);
  const [method, path] = matcher.split(" ");
  if (path === undefined) return request.operation === matcher;
  return request.method === method && request.route?.endsWith(path) === true;
}
