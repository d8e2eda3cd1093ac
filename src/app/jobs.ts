import type { RecordStore } from "../state/records.js";
import { jobsForChecks } from "./check-events.js";
import { type Delivery, eventOf, isWanted, jobFor, type Stored } from "./events.js";
import { jobsForPush } from "./pushes.js";

/** The jobs that a delivery calls for. It takes no request to GitHub. */
export async function jobsFor(
  delivery: Delivery,
  slug: string | undefined,
  store: RecordStore,
): Promise<Stored[]> {
  if (!isWanted(delivery)) return [];
  if (delivery.name === "push") return jobsForPush(delivery, store);
  if (/^(?:check|merge)_/.test(delivery.name)) return jobsForChecks(delivery, store);
  const request = jobFor(delivery, slug);
  return request ? [[request, eventOf(delivery)]] : [];
}
