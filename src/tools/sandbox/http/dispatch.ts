import { answerGraphql } from "../graphql/execute.js";
import { apiUrl } from "../json/accounts.js";
import { API_VERSIONS } from "../json/conversation.js";
import { sameName } from "../model/accounts.js";
import { authorize, type Caller, canSee } from "../model/caller.js";
import { found, notFound, Refusal } from "../model/refusal.js";
import { type Answer, refusalAnswer } from "./answer.js";
import { asUnknown, type LateStatus } from "./late-tokens.js";
import type { IncomingRequest } from "./request-log.js";
import type { Call, Route } from "./route.js";

export const GRAPHQL_ROUTE = "POST /graphql";
export const UNPARSABLE = Symbol("not JSON");

export type Services = Pick<Call, "world" | "tokens" | "webhooks">;

/** Authenticates a request and carries it out. */
export async function dispatch(
  services: Services,
  url: URL,
  request: IncomingRequest,
  route: Route | undefined,
  late: LateStatus | undefined,
): Promise<Answer> {
  try {
    const { params, headers, body, requestBytes: bodyBytes } = request;
    const asked = headers["x-github-api-version"] ?? API_VERSIONS[0];
    const version = API_VERSIONS.find((each) => each === asked);
    if (!version) throw new Refusal(400, `The API version ${asked} is not supported.`);
    if (body === UNPARSABLE) throw new Refusal(400, "Problems parsing JSON");
    const call = { ...services, url, params, headers, version, body, bodyBytes };

    const authenticate = (): Caller => {
      const caller = services.tokens.authenticate(headers.authorization);
      return late ? asUnknown(caller, late) : caller;
    };
    if (request.route === GRAPHQL_ROUTE) return await answerGraphql(call, authenticate());
    if (!route) throw notFound();
    if (isAppRoute(route)) {
      if (route.access === "app") services.tokens.authenticateApp(headers.authorization);
      return await route.handle(call);
    }
    return await inRepository(call, authenticate(), route);
  } catch (error) {
    if (error instanceof Refusal) return refusalAnswer(error);
    return { status: 500, body: { message: `The sandbox failed: ${error}` } };
  }
}

type AppRoute = Extract<Route, { access: string }>;

export function isAppRoute(route: Route): route is AppRoute {
  return typeof route.access === "string";
}

function inRepository(
  call: Call,
  caller: Caller,
  route: Exclude<Route, AppRoute>,
): Answer | Promise<Answer> {
  const { world, url, params } = call;
  const { owner = "", repo: name, repository_id } = params;
  const repo = found(
    name === undefined
      ? world.repositories.find(({ id }) => String(id) === repository_id)
      : world.findRepository(owner, name),
  );
  if (name !== undefined && !sameName(name, repo.name) && canSee(caller, repo)) {
    const rest = url.pathname.replace(/^\/api\/v3\/repos\/[^/]+\/[^/]+/, "");
    const location = `${apiUrl(world)}/repositories/${repo.id}${rest}${url.search}`;
    const status = route.route.startsWith("GET") ? 301 : 307;
    return { status, headers: { location }, body: { message: "Moved Permanently", url: location } };
  }
  authorize(caller, repo, route.access);
  if (route.route.startsWith("GET") && repo.isHiddenFrom(call)) throw notFound();
  return route.handle({ ...call, caller, repo });
}
