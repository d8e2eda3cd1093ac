import { type Finding, fail, ok, warn } from "../../app/finding.js";
import { messageOf } from "../../github/classify.js";

/** One line of the live check. */
export interface Check {
  name: string;
  /** What a pass shows. */
  passed: string;
  /** What a failure means for the bot's users. */
  affects: string;
  /** Backports are right without it, so a failure is a warning. */
  isOptional?: boolean;
  /** Throws to fail. */
  run(): Promise<void>;
}

/** The run gave no evidence either way. */
export class Inconclusive extends Error {
  override name = "Inconclusive";
}

export async function findingOf(check: Check): Promise<Finding> {
  try {
    await check.run();
    return ok(check.name, check.passed);
  } catch (error) {
    if (error instanceof Inconclusive) return warn(check.name, `Not checked: ${reasonOf(error)}`);
    const message = `${reasonOf(error)} Affects ${check.affects}.`;
    return (check.isOptional ? warn : fail)(check.name, message);
  }
}

/** On one line and with a full stop, which GitHub's own words may lack. */
export function reasonOf(error: unknown): string {
  return `${messageOf(error).replace(/\s+/g, " ").trim().replace(/\.$/, "")}.`;
}
