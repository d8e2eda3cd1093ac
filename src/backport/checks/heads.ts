import { isNamedTarget } from "../../config/maintained.js";
import { readBranches } from "../../github/branches.js";
import type { PullSummary } from "../../github/pull-summary.js";
import type { Pass } from "../common/pass.js";

// A check run belongs to a commit, and anyone can open a second pull request from that commit.

type Opened = Pick<PullSummary, "number" | "head" | "base" | "state">;

export function recordHead(
  { records }: Pass,
  { number, head, base, state }: Opened,
): Promise<void> {
  return records
    .openHeads()
    .write([[String(number), state === "open" ? { head, base } : undefined]]);
}

/** The other open pull requests that show this one's check runs. */
export async function findSameHead({ repo, pull, records }: Pass): Promise<PullSummary[]> {
  const recorded = [...(await records.openHeads().read())]
    .flatMap(([number, { head }]) => (head === pull.head ? Number(number) : []))
    .filter((number) => number !== pull.number);
  const { pulls } = await readBranches(repo, { pulls: recorded.slice(-50) });
  return pulls.filter(({ state, head }) => state === "open" && head === pull.head);
}

/** Most pull requests go to the default branch, and cost no request for a backport's checks. */
export function mayTakeBackports({ repo, pull, config }: Pass): boolean {
  return pull.base !== repo.defaultBranch || isNamedTarget(pull.base, config);
}
