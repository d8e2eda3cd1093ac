import { isNamedTarget } from "../../config/maintained.js";
import { readBranches } from "../../github/branches.js";
import type { PullSummary } from "../../github/pull-summary.js";
import type { Pass } from "../common/pass.js";

// A check run belongs to a commit, and anyone can open a second pull request from that commit.

type Opened = Pick<PullSummary, "number" | "head" | "state">;

export async function recordHead(
  { records }: Pick<Pass, "records">,
  { number, head, state }: Opened,
): Promise<void> {
  const [last, now] = [
    (await records.headOf(number).read()).get("head"),
    state === "open" ? head : undefined,
  ];
  if (last === now) return;
  if (now) await records.pullsAt(now).write([[String(number), true]]);
  if (last) await records.pullsAt(last).write([[String(number), undefined]]);
  await records.headOf(number).write([["head", now]]);
}

/** The other open pull requests that show this one's check runs. */
export async function findSameHead({ repo, pull, records }: Pass): Promise<PullSummary[]> {
  const recorded = [...(await records.pullsAt(pull.head).read()).keys()]
    .map(Number)
    .filter((number) => number !== pull.number);
  const { pulls } = await readBranches(repo, { pulls: recorded.slice(-50) });
  return pulls.filter(({ state, head }) => state === "open" && head === pull.head);
}

/** Most pull requests go to the default branch, and cost no request for a backport's checks. */
export function mayTakeBackports({ repo, pull, config }: Pass): boolean {
  return pull.base !== repo.defaultBranch || isNamedTarget(pull.base, config);
}
