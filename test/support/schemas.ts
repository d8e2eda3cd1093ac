import type { Sandbox } from "../../src/tools/sandbox/index.js";
import { checkGraphql } from "./schemas/graphql.js";
import { checkRest } from "./schemas/rest.js";
import { checkWebhook } from "./schemas/webhooks.js";

/**
 * Checks all that passes through the sandbox against GitHub's published descriptions.
 * The returned list grows with each violation, so end a test by expecting it to be empty.
 */
export function watchSchemas(sandbox: Sandbox): string[] {
  const violations: string[] = [];
  const note = (subject: string, problems: string[]) => {
    violations.push(...problems.map((problem) => `${subject}: ${problem}`));
  };
  sandbox.requests.observe((exchange) => {
    const { method, path, route } = exchange.request;
    const check = route === "POST /graphql" ? checkGraphql : checkRest;
    note(`${method} ${path}`, check(exchange));
  });
  sandbox.webhooks.observe((event) => {
    const problems = checkWebhook(event, sandbox.webhooks.omitMergeCommitSha);
    note([event.name, event.action].filter(Boolean).join("."), problems);
  });
  return violations;
}
