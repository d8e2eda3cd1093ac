import type { Stack } from "../model/records.js";
import type { Pull } from "../model/repository.js";
import { type Context, connection, type GraphNode, type PageArguments } from "./support.js";

export function stackNode(context: Context, stack: Stack<Pull>): GraphNode {
  return {
    id: `PRS_${stack.id}`,
    number: stack.number,
    baseRefName: stack.base,
    size: stack.pulls.length,
    entries: (page: PageArguments) =>
      connection(stack.pulls, page, (pull) => stackEntryNode(context, stack, pull)),
  };
}

export function stackEntryNode(context: Context, stack: Stack<Pull>, pull: Pull): GraphNode {
  return {
    id: `PRSE_${pull.id}`,
    position: pull.stackPosition,
    stack: () => stackNode(context, stack),
    pullRequest: () => {
      const shown = pull.repo.staleReads.read(pull, context);
      return shown && context.pull(shown);
    },
  };
}
