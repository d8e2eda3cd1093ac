import { z } from "zod";
import type { Api } from "../github/api.js";
import { isRejection } from "../github/errors.js";
import { nextPage } from "../github/next-page.js";

const attemptAnswer = z.object({
  /** Too large for a double. */
  id: z.union([z.number(), z.bigint()]).transform(String),
  /** Shared by all attempts at one delivery. */
  guid: z.string(),
  delivered_at: z.string().transform(Date.parse),
  redelivery: z.boolean(),
  status: z.string(),
  status_code: z.number(),
  event: z.string(),
  action: z.string().nullish(),
});

const detailAnswer = z.object({ request: z.object({ payload: z.unknown() }) });

export type Attempt = z.infer<typeof attemptAnswer>;

/** GitHub's attempts to deliver the App's webhooks, newest first. Pages are read as needed. */
export async function* deliveryAttempts(api: Api): AsyncGenerator<Attempt> {
  let cursor: string | undefined;
  do {
    const { data, headers } = await api.readPage(
      "GET /app/hook/deliveries",
      { per_page: 100, cursor },
      z.array(attemptAnswer),
    );
    yield* data;
    cursor = nextPage(headers)?.cursor;
  } while (cursor);
}

/** Undefined once GitHub has forgotten the attempt. */
export async function payloadOf(api: Api, attempt: Attempt): Promise<unknown> {
  const route = "GET /app/hook/deliveries/{delivery_id}";
  try {
    return (await api.read(route, { delivery_id: attempt.id }, detailAnswer)).request.payload;
  } catch (error) {
    if (isRejection(error, 404)) return undefined;
    throw error;
  }
}

export function succeeded(attempt: Attempt): boolean {
  return attempt.status === "OK";
}
