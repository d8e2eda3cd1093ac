import { createContext, Script } from "node:vm";

const ATTEMPTS = 4;
const call = new Script("task()");
let context: { task?: () => unknown } | undefined;

/**
 * Runs a synchronous, repeatable task, and gives up on it after `limitMs`. Only node:vm can
 * interrupt a regular expression on this thread. It is a timer here, not a sandbox.
 */
export function withinTime<T>(limitMs: number, task: () => T): { value: T } | undefined {
  context ??= createContext({});
  const start = process.cpuUsage();
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    context.task = task;
    try {
      return { value: call.runInContext(context, { timeout: limitMs }) as T };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    } finally {
      context.task = undefined;
    }
    // The timer follows the clock, so on a starved machine the task may have hardly run.
    if (cpuMsSince(start) > limitMs * 0.8) break;
  }
  return undefined;
}

export function cpuMsSince(start: NodeJS.CpuUsage): number {
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
}
