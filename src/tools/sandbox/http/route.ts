import type { IncomingHttpHeaders } from "node:http";
import type { z } from "zod";
import type { ApiVersion } from "../json/conversation.js";
import type { Caller, Need } from "../model/caller.js";
import { Refusal } from "../model/refusal.js";
import type { Repository } from "../model/repository.js";
import type { World } from "../model/world.js";
import type { Webhooks } from "../webhooks.js";
import type { Answer } from "./answer.js";
import type { Tokens } from "./tokens.js";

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

export function parseBody<T>(call: Pick<Call, "body">, schema: z.ZodType<T>): T {
  const parsed = schema.safeParse(call.body ?? {});
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.map(
    ({ path, message }) => `For 'properties/${path.join("/")}', ${message}.`,
  );
  throw new Refusal(422, `Invalid request.\n\n${problems.join("\n")}`);
}
