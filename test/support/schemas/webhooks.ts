import type { WebhookEvent } from "../../../src/tools/sandbox/index.js";
import { Description, lazy, readPublished, type Schema } from "./description.js";

const document = lazy(() =>
  JSON.parse(readPublished("openapi-webhooks/generated/api.github.com.json")),
);
const older = lazy(() => new Description(document()));
const newer = lazy(() => new Description(document(), withoutMergeCommitSha));

export function checkWebhook(event: WebhookEvent, omitsMergeCommitSha: boolean): string[] {
  const api = omitsMergeCommitSha ? newer() : older();
  const name = [event.name, event.action].filter(Boolean).join("-").replaceAll("_", "-");
  const schema = api.at(["components", "schemas", `webhook-${name}`]);
  if (!schema) return ["the event is not in GitHub's description"];
  return api.problems(schema, JSON.parse(event.body), "payload");
}

function withoutMergeCommitSha(schema: Schema): Schema {
  if (!Array.isArray(schema.required)) return schema;
  return { ...schema, required: schema.required.filter((name) => name !== "merge_commit_sha") };
}
