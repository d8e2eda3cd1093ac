import { defaultFieldResolver, type GraphQLFieldResolver, type ResponsePath } from "graphql";
import { NOT_ACCESSIBLE } from "../model/caller.js";
import type { Context } from "./support.js";

const MESSAGES: Record<string, string> = {
  FORBIDDEN: NOT_ACCESSIBLE,
  NOT_FOUND: "Could not resolve to a node.",
};

/** An error of any type, or of none, with GitHub's words for it. */
export class FieldError extends Error {
  readonly type: string | undefined;

  constructor(type?: string) {
    super(MESSAGES[type ?? ""] ?? "Something went wrong while executing your query.");
    this.type = type;
  }
}

/** A resolver for one request, which fails the fields that a test named. Undefined if it named none. */
export function failingResolver({
  world,
}: Context): GraphQLFieldResolver<unknown, Context> | undefined {
  const { failingFields } = world.faults;
  if (failingFields.length === 0) return undefined;
  // A path holds aliases, and a fault names fields.
  const fieldNames = new Map<ResponsePath | undefined, string>();
  return (source, args, context, info) => {
    const { fieldName, parentType, path } = info;
    fieldNames.set(path, fieldName);
    const parent = fieldNames.get(typeof path.prev?.key === "number" ? path.prev.prev : path.prev);
    const names = [fieldName, `${parentType.name}.${fieldName}`, `${parent}.${fieldName}`];
    const fault = failingFields.find(
      ({ name, hits, times = Infinity, when }) =>
        names.includes(name) && hits < times && (when?.(args) ?? true),
    );
    if (!fault) return defaultFieldResolver(source, args, context, info);
    fault.hits += 1;
    throw new FieldError(fault.type);
  };
}
