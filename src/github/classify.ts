import { z } from "zod";
import { InstallationError, RateLimitError, Rejection, TransientError } from "./errors.js";

export type ResponseHeaders = Record<string, string | number | undefined>;

const headers = z.record(z.string(), z.union([z.string(), z.number(), z.undefined()]));

const httpFailure = z.object({
  status: z.number(),
  message: z.string(),
  request: z.object({ url: z.string() }).optional(),
  response: z.object({ headers, data: z.unknown() }).optional(),
});

const reasons = z.object({
  message: z.string().optional(),
  errors: z
    .array(
      z.union([
        z.string(),
        z.object({
          message: z.string().optional(),
          field: z.string().optional(),
          code: z.string().optional(),
        }),
      ]),
    )
    .optional(),
});

export const graphqlErrors = z.array(
  z.object({
    type: z.string().optional(),
    message: z.string(),
    path: z.array(z.unknown()).nullish(),
  }),
);

const RATE_LIMITED = /rate limit|abuse detection|submitted too quickly/i;

/** Turns what Octokit threw into one of our errors. Octokit's own carry the whole request. */
export function classifyHttpFailure(error: unknown): Error {
  const parsed = httpFailure.safeParse(error);
  if (!parsed.success) {
    return new TransientError(`GitHub did not answer: ${messageOf(error)}`);
  }
  const { status, message, request, response } = parsed.data;
  if (!response) return new TransientError(`GitHub did not answer: ${message}`);
  if (status >= 500) return new TransientError(`GitHub answered ${status}`);

  const text = joinReasons(response.data) || message;
  const limited =
    RATE_LIMITED.test(text) ||
    (status === 403 && (isExhausted(response.headers) || "retry-after" in response.headers));
  if (status === 429 || limited) return new RateLimitError(resumeTime(response.headers));
  if (/installation has been suspended/i.test(text)) return new InstallationError("suspended");
  if (status === 404 && request?.url.endsWith("/access_tokens")) {
    return new InstallationError("removed");
  }
  return new Rejection(status, text);
}

/** Fields that decide nothing, by name or alias. */
const COSMETIC = new Set<unknown>([
  ...["assignees", "reviewRequests", "latestReviews", "mergedBy", "reactionGroups"],
]);
/** Fields that a backport can be made without. `shared` is the owner's `.github`. */
const OPTIONAL = new Set<unknown>([
  ...COSMETIC,
  ...["shared", "refs", "defaultBranchRef", "mergeCommit", "associatedPullRequests"],
  ...["files", "fileCount", "milestone", "autoMergeRequest", "mergeQueueEntry"],
  ...["source", "signature", "mergeEvents"],
]);
/** Lists that mislead when an item is missing: a second parent would pass for the first. */
const WHOLE = new Set<unknown>(["parents", "mergeParents", "own", "commits", "labels", "comments"]);

type GraphqlError = z.infer<typeof graphqlErrors>[number];

/** Whether the error hides something that matters, and that another try may show. */
export function mayPass({ type, path }: GraphqlError): boolean {
  const isAnswer = type === "NOT_FOUND" || type === "FORBIDDEN";
  return !isAnswer && !path?.some((field) => COSMETIC.has(field));
}

/** Whether an error only explains a null in an answer that is otherwise whole. */
export function isFieldError(error: GraphqlError, mayRetry: boolean): boolean {
  const fields = error.path ?? [];
  if (error.type === "RATE_LIMITED" || (mayRetry && mayPass(error))) return false;
  const list = fields.findLastIndex((field) => WHOLE.has(field));
  const isOptional = fields.slice(list + 1).some((field) => OPTIONAL.has(field));
  return isOptional || (error.type === "NOT_FOUND" && list < 0);
}

/** GraphQL reports failures with status 200. */
export function classifyGraphqlErrors(
  errors: z.infer<typeof graphqlErrors>,
  responseHeaders: ResponseHeaders,
): Error {
  const text = errors.map((error) => error.message).join(" ");
  const types = errors.map((error) => error.type);
  if (types.includes("RATE_LIMITED") || RATE_LIMITED.test(text)) {
    return new RateLimitError(resumeTime(responseHeaders));
  }
  if (types.includes("FORBIDDEN")) return new Rejection(403, text);
  if (types.includes("NOT_FOUND")) return new Rejection(404, text);
  if (types.includes("UNPROCESSABLE")) return new Rejection(422, text);
  return new TransientError(`GitHub's GraphQL API failed: ${text}`);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function joinReasons(body: unknown): string {
  const { message, errors = [] } = reasons.safeParse(body).data ?? {};
  const details = errors.map((item) =>
    typeof item === "string" ? item : (item.message ?? `${item.field} is ${item.code}`),
  );
  return [message, ...details].filter(Boolean).join(": ");
}

function isExhausted(responseHeaders: ResponseHeaders): boolean {
  return String(responseHeaders["x-ratelimit-remaining"]) === "0";
}

function resumeTime(responseHeaders: ResponseHeaders): number | undefined {
  const retryAfter = Number(responseHeaders["retry-after"]);
  if (retryAfter >= 0) return Date.now() + retryAfter * 1000;
  const reset = Number(responseHeaders["x-ratelimit-reset"]);
  // The extra second covers a clock that runs a little ahead of GitHub's.
  if (isExhausted(responseHeaders) && reset > 0) return Math.max(reset * 1000, Date.now()) + 1000;
  return undefined;
}
