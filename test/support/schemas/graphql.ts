import {
  buildClientSchema,
  type DocumentNode,
  getOperationAST,
  getVariableValues,
  parse,
  validate,
} from "graphql";
import type { Exchange } from "../../../src/tools/sandbox/index.js";
import { lazy, readPublished } from "./description.js";

export const githubSchema = lazy(() =>
  buildClientSchema(JSON.parse(readPublished("graphql-schema/schema.json")), { assumeValid: true }),
);

const checked = new Map<string, { document: DocumentNode; problems: string[] }>();

function check(query: string) {
  const document = parse(query);
  return { document, problems: validate(githubSchema(), document).map(({ message }) => message) };
}

export function checkGraphql({ request, answer }: Exchange): string[] {
  const { query = "", variables } = (request.body ?? {}) as {
    query?: string;
    variables?: Record<string, unknown>;
  };
  try {
    const { document, problems } = checked.get(query) ?? check(query);
    checked.set(query, { document, problems });
    if (problems.length > 0) return problems;
    const definitions = getOperationAST(document, request.operation)?.variableDefinitions ?? [];
    const { errors } = getVariableValues(githubSchema(), definitions, variables ?? {});
    return errors?.map(({ message }) => message) ?? unanswered(answer);
  } catch (error) {
    return [String(error)];
  }
}

/** A query that is past GitHub's bounds, or that is sound and asks what the sandbox lacks. */
function unanswered(answer: Exchange["answer"]): string[] {
  if (answer?.status !== 200 || answer.injected) return [];
  const { errors = [] } = answer.body as { errors?: { type?: string; message: string }[] };
  return errors
    .filter(({ type = "" }) => !["NOT_FOUND", "FORBIDDEN", "UNPROCESSABLE"].includes(type))
    .filter(({ message }) => !message.startsWith("Something went wrong"))
    .map(({ message }) => `the sandbox answered: ${message}`);
}
