import type { Exchange, IncomingRequest } from "../../../src/tools/sandbox/index.js";
import { Description, lazy, mergePatch, readPublished, type Schema } from "./description.js";

const JSON_SCHEMA = ["content", "application/json", "schema"];

const document = lazy(() => {
  const parsed = JSON.parse(readPublished("openapi/generated/api.github.com.json"));
  // As published, an installation's account must be a user and an enterprise at once.
  const { account } = parsed.components.schemas.installation.properties;
  account.anyOf ??= account.allOf;
  delete account.allOf;
  return parsed;
});
const older = lazy(() => new Description(document()));
const newer = lazy(() => new Description(document(), applyBreakingChanges));

export function checkRest({ request, answer }: Exchange): string[] {
  const api = request.headers["x-github-api-version"] === "2026-03-10" ? newer() : older();
  const path = request.route?.split(" ")[1] ?? "";
  const operation = api.at(["paths", path, request.method.toLowerCase()]);
  if (!operation) return ["the route is not in both GitHub's description and the sandbox"];

  const problems = [
    ...checkParameters(api, operation, request),
    ...checkBody(api, operation, request),
  ];
  if (!answer || answer.injected || Buffer.isBuffer(answer.body)) return problems;
  if (answer.status >= 500) return [...problems, JSON.stringify(answer.body)];
  // Any route can refuse or redirect, though few of the descriptions say so.
  const response = api.at(["responses", answer.status], operation);
  if (!response && answer.status < 300) return [...problems, `status ${answer.status} is unknown`];
  const schema =
    api.at(JSON_SCHEMA, response ?? null) ??
    (answer.status >= 300 ? api.at(["components", "schemas", "basic-error"]) : undefined);
  return schema ? [...problems, ...api.problems(schema, answer.body, "answer")] : problems;
}

function checkParameters(api: Description, operation: Schema, request: IncomingRequest): string[] {
  const described = ((operation.parameters ?? []) as Schema[]).map((each) => api.at([], each));
  const { repository_id: _, ...inPath } = request.params;
  const given = [
    ...Object.entries(inPath).map(([name, value]) => ({ name, value, place: "path" })),
    ...[...new URLSearchParams(request.path.split("?")[1])].map(([name, value]) => ({
      name,
      value,
      place: "query",
    })),
  ];
  return given.flatMap(({ name, value, place }) => {
    const parameter = described.find((each) => each?.name === name && each.in === place);
    const schema = api.at(["schema"], parameter ?? null);
    // The cursor comes from GitHub's own `Link` header, though the description leaves it out.
    if (name === "after" && operation.operationId === "issues/list-for-repo") return [];
    if (!schema) return [`${place} parameter ${name} is unknown`];
    return api.problems(schema, fromText(value, schema.type), name);
  });
}

function fromText(value: string, type: unknown): unknown {
  if (type === "integer" && /^\d+$/.test(value)) return Number(value);
  return type === "boolean" && /^(true|false)$/.test(value) ? value === "true" : value;
}

function checkBody(api: Description, operation: Schema, { body }: IncomingRequest): string[] {
  const schema = api.at(["requestBody", ...JSON_SCHEMA], operation);
  if (body === undefined) {
    return api.at(["requestBody"], operation)?.required ? ["the body is missing"] : [];
  }
  // GitHub ignores a misspelt key, and so would a schema that allows further properties.
  const forms = [schema, ...((schema?.oneOf ?? []) as Schema[])];
  const known = forms.flatMap((form) => Object.keys(form?.properties ?? {}));
  const keys = Array.isArray(body) ? [] : Object.keys(body ?? {});
  const unknown = keys.filter((key) => !known.includes(key));
  return [
    ...unknown.map((key) => `body key ${key} is unknown`),
    ...(schema ? api.problems(schema, body, "body") : []),
  ];
}

function applyBreakingChanges(schema: Schema): Schema {
  const changes = (schema["x-github-breaking-changes"] ?? []) as { patch: unknown }[];
  return changes.reduce((result, { patch }) => mergePatch(result, patch) as Schema, schema);
}
