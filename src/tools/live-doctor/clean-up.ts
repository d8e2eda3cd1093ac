import { z } from "zod";
import { type Finding, fail, ok } from "../../app/finding.js";
import { listBranches, readBranches } from "../../github/branches.js";
import { isRejection } from "../../github/errors.js";
import { updatePull } from "../../github/pulls.js";
import { address, type Repository } from "../../github/repository.js";
import { reasonOf } from "./check.js";
import { ensure, poll } from "./poll.js";
import type { Workspace } from "./workspace.js";

const CHECK = "clean-up";

/** Removes what the run made. `repo` must reach GitHub also after the run was aborted. */
export async function cleanUp(workspace: Workspace, repo: Repository): Promise<Finding> {
  const { prefix, label } = workspace;
  // A new branch can be missing from a listing, so each is deleted whether it is listed or not.
  const branches = new Set(workspace.branches);
  const closed = new Set<number>();
  let { hasLabel } = workspace;

  async function removeAll(): Promise<number[]> {
    const reasons = new Set<string>();
    // One refusal must not leave everything else behind.
    const attempt = <T>(step: Promise<T>): Promise<T | undefined> =>
      step.catch((error: unknown) => void reasons.add(reasonOf(error)));

    const reading = await attempt(readBranches(repo, { pullsFrom: [...workspace.branches] }));
    const pulls = reading?.pulls.filter(({ isFromFork }) => !isFromFork) ?? [];
    for (const { number, state } of pulls) {
      if (state !== "open" || closed.has(number)) continue;
      await attempt(updatePull(repo, number, { state: "closed" }).then(() => closed.add(number)));
    }
    for (const branch of branches) {
      const deletion = remove(repo, "git/refs/{ref}", { ref: `heads/${branch}` });
      await attempt(deletion.then(() => branches.delete(branch)));
    }
    if (hasLabel) {
      await attempt(
        remove(repo, "labels/{name}", { name: label }).then(() => {
          hasLabel = false;
        }),
      );
    }

    const listed = (await listBranches(repo, prefix)).filter((one) => workspace.branches.has(one));
    for (const branch of listed) branches.add(branch);
    ensure(reasons.size === 0, [...reasons].join(" "));
    ensure(listed.length === 0, "GitHub still lists a deleted branch");
    return pulls.map(({ number }) => number).sort((a, b) => a - b);
  }

  try {
    const pulls = await poll({ firstPauseMs: workspace.timing.firstPauseMs }, removeAll);
    const names = pulls.map((number) => `#${number}`).join(", ");
    const kept = names && ` GitHub cannot delete pull requests, so these stay, closed: ${names}.`;
    return ok(CHECK, `No branch or label of this run is left.${kept}`);
  } catch (error) {
    const remedy = `Close the pull requests from ${prefix}, and delete the branches there`;
    return fail(CHECK, `${reasonOf(error)} ${remedy}${hasLabel ? ` and the label ${label}` : ""}.`);
  }
}

/** Through REST, because `updateRefs` is one of the things in doubt. */
async function remove(
  repo: Repository,
  path: string,
  parameters: Record<string, string>,
): Promise<void> {
  try {
    const route = `DELETE /repos/{owner}/{repo}/${path}`;
    await repo.api.write(route, { ...address(repo), ...parameters }, z.unknown());
  } catch (error) {
    if (!isRejection(error, 404) && !isRejection(error, /does not exist/i)) throw error;
  }
}
