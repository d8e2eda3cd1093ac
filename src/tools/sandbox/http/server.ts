import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { describeOperation } from "../graphql/execute.js";
import { ROUTES } from "../rest/routes.js";
import type { Answer } from "./answer.js";
import { dispatch, GRAPHQL_ROUTE, isAppRoute, type Services, UNPARSABLE } from "./dispatch.js";
import type { Faults } from "./faults.js";
import { RateLimiter } from "./rate-limits.js";
import type { Exchange, IncomingRequest, RequestLog, RequestRecord } from "./request-log.js";
import { createRouter, type Match } from "./router.js";

const findRoute = createRouter(ROUTES);
const clock = (): number => performance.timeOrigin + performance.now();

type Ending = (Answer & { injected?: boolean }) | "reset" | "hang";

/** The life of a request: latency, faults, rate limits, the answer and the log. */
export class ApiServer {
  latencyMs = 0;
  readonly #services: Services;
  readonly #faults: Faults;
  readonly #requests: RequestLog;
  readonly #limiter = new RateLimiter();
  // Longer than any client's, so that the client is the one to close an idle connection.
  readonly #server = createServer({ keepAliveTimeout: 120_000 }, (incoming, response) => {
    const start = clock();
    const chunks: Buffer[] = [];
    incoming.on("data", (chunk: Buffer) => chunks.push(chunk));
    // Only a test's own hook or observer can throw here, and the test should then fail.
    incoming.on("end", () => void this.#serve(incoming, Buffer.concat(chunks), response, start));
  });

  constructor(services: Services, faults: Faults, requests: RequestLog) {
    this.#services = services;
    this.#faults = faults;
    this.#requests = requests;
  }

  async listen(port: number): Promise<string> {
    await once(this.#server.listen(port, "127.0.0.1"), "listening");
    return `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
  }

  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    this.#server.closeAllConnections();
    await closed;
  }

  async #serve(
    incoming: IncomingMessage,
    raw: Buffer,
    response: ServerResponse,
    start: number,
  ): Promise<void> {
    const { method = "GET", headers } = incoming;
    const url = new URL(`${this.#services.world.url}/${incoming.url?.slice(1)}`);
    const body = parseJson(raw);
    const match = findRoute(method, url.pathname);
    const caller = this.#services.tokens.holderOf(headers.authorization);
    const record: RequestRecord = {
      method,
      path: url.pathname.replace(/^\/api(\/v3)?/, "") + url.search,
      ...classify(method, url, body, match),
      login: caller?.login,
      installationId: caller?.grant?.installation.id,
      status: 0,
      requestBytes: raw.length,
      answerBytes: 0,
      start,
      end: undefined,
    };
    if (this.#requests.enabled) this.#requests.log.push(record);
    const request = { ...record, params: match?.params ?? {}, headers, body };

    const leave = this.#limiter.enter(record);
    const ending = await this.#run(url, request, match).finally(leave);
    record.end = clock();
    if (typeof ending === "string") {
      this.#notify({ ...request, ...record }, () => undefined);
      if (ending === "reset") incoming.socket.resetAndDestroy();
      return;
    }

    const { status, injected = false } = ending;
    const payload = serialize(ending.body);
    const sent = {
      ...(payload.length > 0 && { "content-type": "application/json; charset=utf-8" }),
      ...ending.headers,
    };
    record.status = status;
    record.answerBytes = payload.length;
    this.#notify({ ...request, ...record }, () => {
      const isJson = !Buffer.isBuffer(ending.body);
      return { status, headers: sent, body: isJson ? parseJson(payload) : payload, injected };
    });
    response.statusCode = status;
    response.setHeaders(new Map(Object.entries(sent))).end(payload);
  }

  async #run(url: URL, request: IncomingRequest, match: Match | undefined): Promise<Ending> {
    if (this.latencyMs > 0) await sleep(this.latencyMs);
    const fault = (await this.#faults.decide(request)) ?? {};
    const strike = async (moment: string): Promise<Ending | undefined> => {
      const { when = "before", status, headers, body = { message: "Server Error" } } = fault;
      if (when !== moment) return undefined;
      await fault.run?.();
      if (fault.reset || fault.hang) return fault.reset ? "reset" : "hang";
      return status === undefined ? undefined : { status, headers, body, injected: true };
    };

    const early = await strike("before");
    if (early) return early;
    const budget = request.login ? this.#limiter.charge(request, this.#faults.rateLimits) : null;
    const late = this.#faults.lateStatus(
      this.#services.tokens.ageOf(request.headers.authorization),
    );
    const answer =
      budget?.refusal ?? (await dispatch(this.#services, url, request, match?.route, late));
    const headers = { ...answer.headers, ...budget?.headers };
    return (await strike("after")) ?? { ...answer, headers, injected: !!(budget?.refusal ?? late) };
  }

  #notify(request: IncomingRequest, describe: () => Exchange["answer"]): void {
    const { observers } = this.#requests;
    if (observers.length === 0) return;
    const exchange = { request, answer: describe() };
    for (const observer of observers) observer(exchange);
  }
}

function classify(
  method: string,
  url: URL,
  body: unknown,
  match: Match | undefined,
): Pick<RequestRecord, "route" | "operation" | "kind"> {
  if (method === "POST" && url.pathname === "/api/graphql") {
    return { route: GRAPHQL_ROUTE, ...describeOperation(body) };
  }
  const reads = method === "GET" || (match && isAppRoute(match.route));
  return { route: match?.route.route, operation: undefined, kind: reads ? "read" : "write" };
}

function parseJson(raw: Buffer): unknown {
  try {
    return raw.length > 0 ? JSON.parse(raw.toString()) : undefined;
  } catch {
    return UNPARSABLE;
  }
}

/** A string is taken as JSON that is already written. */
function serialize(body: unknown): Buffer {
  if (Buffer.isBuffer(body)) return body;
  return Buffer.from(typeof body === "string" ? body : (JSON.stringify(body) ?? ""));
}
