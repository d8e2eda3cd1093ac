import type { IncomingHttpHeaders } from "node:http";
import type { z } from "zod";
import type { ApiVersion } from "../json/conversation.js";
import type { Caller, Need } from "../model/caller.js";
import { Refusal } from "../model/refusal.js";
import type { Repository } from "../model/repository.js";
import type { World } from "../model/world.js";
import type { Webhooks } from "../webhooks.js";
import type { Tokens } from "./tokens.js";

export interface Answer {
  status: number;
  /** JSON, or a Buffer to send as it is. */
  body?: unknown;
  headers?: Record<string, string> | undefined;
}

export interface Call {
  world: World;
  tokens: Tokens;
  webhooks: Webhooks;
  url: URL;
  params: Record<string, string>;
  headers: IncomingHttpHeaders;
  version: ApiVersion;
  body: unknown;
  bodyBytes: number;
}

export interface RepositoryCall extends Call {
  caller: Caller;
  repo: Repository;
}

type Handler<C> = (call: C) => Answer | Promise<Answer>;

/** `route` is spelled as in GitHub's description, such as `GET /app`. */
export type Route =
  | { route: string; access: "app" | "anyone"; handle: Handler<Call> }
  | { route: string; access: Need; handle: Handler<RepositoryCall> };

export function repositoryRoute(
  shortRoute: string,
  access: Need,
  handle: Handler<RepositoryCall>,
): Route {
  const [method, path = ""] = shortRoute.split(" ");
  return { route: `${method} /repos/{owner}/{repo}${path}`, access, handle };
}

export const ok = (body: unknown): Answer => ({ status: 200, body });
export const created = (body: unknown): Answer => ({ status: 201, body });
export const NO_CONTENT: Answer = { status: 204 };

export function parseBody<T>(call: Pick<Call, "body">, schema: z.ZodType<T>): T {
  const parsed = schema.safeParse(call.body ?? {});
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.map(
    ({ path, message }) => `For 'properties/${path.join("/")}', ${message}.`,
  );
  throw new Refusal(422, `Invalid request.\n\n${problems.join("\n")}`);
}

export function refusalAnswer({ status, message, details, headers }: Refusal): Answer {
  const documentation_url = "https://docs.github.com/rest";
  return { status, headers, body: { message, ...details, documentation_url, status: `${status}` } };
}
