import { type Answer, ok } from "../http/answer.js";
import { link, pageSize } from "../http/paging.js";
import type { Call, Route } from "../http/route.js";
import { found, Refusal } from "../model/refusal.js";
import type { Delivery } from "../webhooks.js";

const RETENTION_MS = 3 * 24 * 3_600_000;
const ONE = "/app/hook/deliveries/{delivery_id}";

export const DELIVERY_ROUTES: Route[] = [
  { route: "GET /app/hook/config", access: "app", handle: getConfig },
  { route: "GET /app/hook/deliveries", access: "app", handle: listDeliveries },
  { route: `GET ${ONE}`, access: "app", handle: getDelivery },
  { route: `POST ${ONE}/attempts`, access: "app", handle: redeliver },
];

function getConfig({ webhooks: { target } }: Call): Answer {
  const url = typeof target === "string" ? target : undefined;
  return ok({ url, content_type: "json", insecure_ssl: "0", secret: "********" });
}

function listDeliveries(call: Call): Answer {
  const { searchParams } = call.url;
  const cursor = searchParams.get("cursor");
  if (cursor !== null && !/^v1_\d+$/.test(cursor)) throw new Refusal(400, "Invalid cursor");
  const from = cursor && BigInt(cursor.slice(3));
  // An attempt that got no answer has code 0, and so is under neither filter.
  const [least, most] = { success: [200, 399], failure: [400, 599] }[
    searchParams.get("status") ?? ""
  ] ?? [0, 999];
  const matching = retained(call)
    .filter(({ statusCode }) => statusCode >= Number(least) && statusCode <= Number(most))
    .filter(({ id }) => !from || id <= from)
    .reverse();
  const size = pageSize(call.url);
  const next = matching[size];
  const items = matching.slice(0, size).map((each) => deliveryJson(each));
  const headers = next && { link: link(call.url, "next", "cursor", `v1_${next.id}`) };
  return { status: 200, body: `[${items.join(",")}]`, headers };
}

function getDelivery(call: Call): Answer {
  const delivery = findDelivery(call);
  return ok(
    deliveryJson(delivery, {
      request: { headers: call.webhooks.headersOf(delivery), payload: JSON.parse(delivery.body) },
      response: { headers: {}, payload: delivery.answer },
    }),
  );
}

function redeliver(call: Call): Answer {
  const delivery = findDelivery(call);
  if (delivery.body === "null") throw new Refusal(422, "The payload is no longer kept");
  void call.webhooks.send(delivery, true);
  return { status: 202, body: {} };
}

function retained({ world, webhooks }: Call): Delivery[] {
  const oldest = new Date(Date.parse(world.now()) - RETENTION_MS).toISOString();
  return webhooks.deliveries.filter(({ deliveredAt }) => deliveredAt >= oldest);
}

function findDelivery(call: Call): Delivery {
  return found(retained(call).findLast(({ id }) => String(id) === call.params.delivery_id));
}

/** Written by hand, since JSON.stringify cannot write an integer of this size. */
function deliveryJson(delivery: Delivery, details = {}): string {
  const rest = JSON.stringify({
    guid: delivery.guid,
    delivered_at: delivery.deliveredAt,
    redelivery: delivery.redelivery,
    duration: Math.round(delivery.durationMs / 10) / 100,
    status: delivery.status,
    status_code: delivery.statusCode,
    event: delivery.name,
    action: delivery.action,
    installation_id: delivery.installationId,
    repository_id: delivery.repositoryId,
    ...details,
  });
  return `{"id":${delivery.id},${rest.slice(1)}`;
}
