import {
  type DocumentNode,
  type FieldNode,
  Kind,
  type SelectionSetNode,
  valueFromASTUntyped,
} from "graphql";

export interface BoundsError {
  type: string;
  message: string;
}

const MAX_PAGE = 100;
const MAX_NODES = 500_000;

/** GitHub judges the size of a query from its text, before it reads any data. */
export function checkBounds(
  document: DocumentNode,
  root: SelectionSetNode,
  variables: Record<string, unknown>,
): BoundsError[] {
  const errors: BoundsError[] = [];

  const fieldsOf = (set: SelectionSetNode | undefined): FieldNode[] =>
    set?.selections.flatMap((selection) => {
      if (selection.kind === Kind.FIELD) return [selection];
      if (selection.kind === Kind.INLINE_FRAGMENT) return fieldsOf(selection.selectionSet);
      return document.definitions.flatMap((each) =>
        each.kind === Kind.FRAGMENT_DEFINITION && each.name.value === selection.name.value
          ? fieldsOf(each.selectionSet)
          : [],
      );
    }) ?? [];

  const countNodes = (field: FieldNode): number => {
    if (!field.selectionSet) return 0;
    const children = fieldsOf(field.selectionSet);
    const inner = children.reduce((sum, child) => sum + countNodes(child), 0);
    const sizes = (field.arguments ?? [])
      .filter(({ name }) => name.value === "first" || name.value === "last")
      .map(({ value }) => valueFromASTUntyped(value, variables))
      .filter((size) => typeof size === "number");
    const isPaged = children.some(({ name }) => name.value === "nodes");
    const error = pageError(field.name.value, sizes, isPaged);
    if (error) errors.push(error);
    return sizes[0] === undefined ? inner : sizes[0] * (1 + inner);
  };

  const nodes = fieldsOf(root).reduce((sum, field) => sum + countNodes(field), 0);
  if (nodes > MAX_NODES) {
    const message = `This query requests up to ${nodes.toLocaleString("en")} possible nodes which exceeds the maximum limit of 500,000.`;
    errors.push({ type: "MAX_NODE_LIMIT_EXCEEDED", message });
  }
  return errors;
}

function pageError(name: string, sizes: number[], isPaged: boolean): BoundsError | undefined {
  const [size] = sizes;
  if (sizes.length > 1 || (size === undefined && isPaged)) {
    const message = `You must provide a \`first\` or \`last\` value to properly paginate the \`${name}\` connection.`;
    return { type: "MISSING_PAGINATION_BOUNDARIES", message };
  }
  if (size === undefined || (size >= 1 && size <= MAX_PAGE)) return undefined;
  const message = `Requesting ${size} records on the \`${name}\` connection is outside the limit of 1 to ${MAX_PAGE} records.`;
  return { type: "EXCESSIVE_PAGINATION", message };
}
