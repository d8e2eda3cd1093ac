import { readBranches } from "../../github/branches.js";
import { type PullSummary, readMentionedPulls } from "../../github/pull-summary.js";
import type { Cause } from "../../report/outcome.js";
import { backportBranch } from "../naming.js";
import type { Pass } from "../pass.js";
import { backportsAmong } from "../recognise.js";

export interface FollowedCause {
  /** With the open backport that each prerequisite has now. */
  cause: Cause;
  /** The backports of its pull requests that have merged into the target. */
  merged: number[];
}

/** Looks at how the pull requests behind a conflict are getting to the target. */
export async function followCause(
  pass: Pass,
  cause: Cause,
  target: string,
): Promise<FollowedCause> {
  const { repo, config } = pass;
  const numbers = [...cause.prerequisites.map(({ pull }) => pull), ...cause.lacking];
  const pullsFrom = numbers.map((number) => backportBranch(config, number, target));
  const [pulls, named] = await Promise.all([
    readMentionedPulls(repo, numbers),
    readBranches(repo, { pullsFrom }),
  ]);
  const backportsOf = (number: number, state: PullSummary["state"]): number[] =>
    pulls
      .filter((pull) => pull.number === number)
      .flatMap((pull) => backportsAmong(pass, pull, [...pull.mentions, ...named.pulls]))
      .filter((backport) => backport.base === target && backport.state === state)
      .map((backport) => backport.number);

  const prerequisites = cause.prerequisites.map(({ pull }) => ({
    pull,
    openBackport: backportsOf(pull, "open")[0],
  }));
  const merged = numbers.flatMap((number) => backportsOf(number, "merged"));
  return { cause: { ...cause, prerequisites }, merged };
}
