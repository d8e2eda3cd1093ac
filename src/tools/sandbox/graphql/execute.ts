import {
  type DocumentNode,
  execute,
  GraphQLError,
  getOperationAST,
  getVariableValues,
  type OperationDefinitionNode,
  parse,
  validate,
  valueFromASTUntyped,
  visit,
} from "graphql";
import { LRUCache } from "lru-cache";
import { z } from "zod";
import { type Answer, ok } from "../http/answer.js";
import type { Call } from "../http/route.js";
import type { Caller } from "../model/caller.js";
import type { Limits } from "../model/limits.js";
import { Refusal } from "../model/refusal.js";
import { checkBounds } from "./bounds.js";
import { FieldError, failingResolver } from "./field-errors.js";
import { pullNode } from "./pull.js";
import { repositoryNode } from "./repository.js";
import { root } from "./root.js";
import { schema } from "./schema.js";
import type { Context } from "./support.js";

type Prepared = { document: DocumentNode } | { errors: readonly GraphQLError[] };

interface Operation {
  document: DocumentNode;
  definition: OperationDefinitionNode;
  variables: Record<string, unknown>;
}

const graphqlRequest = z.object({
  query: z.string(),
  variables: z.record(z.string(), z.unknown()).nullish(),
  operationName: z.string().nullish(),
});

const ERROR_TYPES: Record<number, string> = {
  400: "INVALID_ARGUMENTS",
  403: "FORBIDDEN",
  404: "NOT_FOUND",
  422: "UNPROCESSABLE",
};

/** GitHub answers 502 or 504 after ten seconds. The sandbox spares its callers the wait. */
const TIMED_OUT: Answer = { status: 502, body: { message: "Server Error" } };

/** Validating costs more than answering, and a client sends the same few queries again and again. */
const prepared = new LRUCache<string, Prepared>({
  maxSize: 1_000_000,
  sizeCalculation: (_, query) => query.length + 100,
  memoMethod: (query) => {
    try {
      const document = parse(query, { noLocation: true });
      const errors = validate(schema, document);
      return errors.length > 0 ? { errors } : { document };
    } catch (error) {
      if (error instanceof GraphQLError) return { errors: [error] };
      throw error;
    }
  },
});

export function describeOperation(body: unknown): {
  operation: string | undefined;
  kind: "read" | "write";
} {
  const operation = operationIn(body);
  const definition = "definition" in operation ? operation.definition : undefined;
  const kind = definition?.operation === "mutation" ? "write" : "read";
  return { operation: definition?.name?.value, kind };
}

export async function answerGraphql({ world, body }: Call, caller: Caller): Promise<Answer> {
  const operation = operationIn(body);
  if ("errors" in operation) return ok(operation);
  const { document, definition, variables } = operation;
  const values = getVariableValues(schema, definition.variableDefinitions ?? [], variables);
  if (values.errors) return ok({ errors: values.errors });
  const errors = checkBounds(document, definition.selectionSet, values.coerced);
  if (errors.length > 0) return ok({ errors });
  const { objects, pulls } = countAsked(world.limits, document, values.coerced);
  if (objects > world.limits.graphqlBatchObjects) return TIMED_OUT;
  const overload = pulls > world.limits.graphqlPulls && world.faults.tooManyPulls;
  if (overload === "timeout") return TIMED_OUT;

  const context: Context = {
    world,
    caller,
    repository: (repo) => repositoryNode(context, repo),
    pull: (pull) => {
      if (overload) throw new FieldError(overload);
      return pullNode(context, pull);
    },
  };
  const result = await execute({
    schema,
    document,
    operationName: definition.name?.value,
    variableValues: variables,
    rootValue: root,
    contextValue: context,
    fieldResolver: failingResolver(context),
  });
  return ok({ data: result.data, errors: result.errors?.map(errorJson) });
}

function countAsked(
  { graphqlBatchObjects, graphqlPulls }: Limits,
  document: DocumentNode,
  variables: Record<string, unknown>,
): { objects: number; pulls: number } {
  const asked = { objects: 0, pulls: 0 };
  // The walk takes time, and by default there is no limit.
  if (Math.min(graphqlBatchObjects, graphqlPulls) === Number.POSITIVE_INFINITY) return asked;
  visit(document, {
    Field({ name, arguments: args }) {
      if (name.value === "object") asked.objects += 1;
      if (name.value === "pullRequest") asked.pulls += 1;
      if (name.value !== "pullRequests") return;
      const size = args?.find((each) => ["first", "last"].includes(each.name.value));
      asked.pulls += size ? Number(valueFromASTUntyped(size.value, variables)) : 0;
    },
  });
  return asked;
}

function operationIn(body: unknown): Operation | { errors: readonly { message: string }[] } {
  const request = graphqlRequest.safeParse(body).data;
  if (!request) {
    return { errors: [{ message: "A query attribute must be specified and must be a string." }] };
  }
  const parsed = prepared.memo(request.query);
  if ("errors" in parsed) return parsed;
  const definition = getOperationAST(parsed.document, request.operationName);
  if (!definition) return { errors: [{ message: "An operation name is required" }] };
  return { ...parsed, definition, variables: request.variables ?? {} };
}

/** GitHub puts the type beside the message, and not under `extensions`. */
function errorJson({ originalError, path, message }: GraphQLError): object {
  if (originalError instanceof FieldError) return { type: originalError.type, path, message };
  const type = originalError instanceof Refusal ? ERROR_TYPES[originalError.status] : undefined;
  return { type, path, message };
}
