import { CONFIG_PATHS } from "../../src/config/locations.js";
import type { RepositoryName } from "../../src/merge/follow-ups/references.js";
import { readGit } from "../../src/tools/demo/git.js";
import type { Pull, Repository } from "../../src/tools/sandbox/index.js";
import { isoSeconds } from "../../src/tools/sandbox/model/world.js";
import { buildBot } from "../support/build.js";
import { NO_WRITE_BUDGET, withRig } from "../support/rig.js";
import type { Landing, MainLine } from "./main-line.js";
import type { Project } from "./project.js";
import { type Judged, nameOf } from "./suggest.js";

/** Above any real number, so that no message names a landing that has none. */
const UNNUMBERED = 10_000_000;

/** Where the pick came later, the advice belongs to the pick and not to the follow-up. */
export function landedAfterPick({ change, mended }: Judged): boolean {
  return mended.some(({ seconds }) => seconds < change.landing.seconds);
}

/** Merges each follow-up anew, in a repository of its own. Gives those that got no advice. */
export async function playThroughBot(project: Project, sample: Judged[]): Promise<Judged[]> {
  return withRig({ script: await buildBot(), env: NO_WRITE_BUDGET }, async (rig) => {
    const unadvised: Judged[] = [];
    for (const followUp of sample) {
      const repo = await rig.newRepository(project.path);
      const pull = await land(repo, project, followUp).catch((cause: unknown) => {
        throw new Error(`Could not play ${nameOf(followUp)}`, { cause });
      });
      await rig.settled();
      rig.takeRequests();
      // Only the bot comments here.
      const offer = `/backport ${followUp.branch}`;
      if (!pull.comments.some(({ body }) => body.includes(offer))) unadvised.push(followUp);
    }
    return unadvised;
  });
}

async function land(repo: Repository, project: Project, followUp: Judged): Promise<Pull> {
  const { branch, change } = followUp;
  const { id, seconds, commits } = change.landing;
  const [parent = "", merged] = project.main.graph.get(id) ?? [];
  const then = ["rev-list", "-1", "--first-parent", `--before=@${seconds}`];
  await repo.setBranch(repo.defaultBranch, parent);
  await repo.setBranch(
    branch,
    await readGit(project.path, [...then, project.tips.get(branch) ?? ""]),
  );
  await presentEarlier(repo, project.main, followUp);

  const pull = await repo.openPull({
    number: freeNumber(repo, change.landing),
    headSha: merged ?? id,
    title: change.subject,
    body: withLocalLinks(change.message, project.repository, repo),
  });
  await repo.setBranch(repo.defaultBranch, id);
  const config = JSON.stringify({ maintained_branches: [branch] });
  await repo.commit({ files: { [CONFIG_PATHS[0]]: config } });
  const landed = new Set([...commits.map((commit) => commit.id), id]);
  pull.closeAsMerged({ landed: [...landed], mergeCommit: id, by: "maintainer" });
  return pull;
}

/** The named pull requests exist under their real numbers. Others appear when the bot asks. */
async function presentEarlier(repo: Repository, main: MainLine, followUp: Judged): Promise<void> {
  const recorded = new Map<Landing, Promise<void>>();
  const present = async (landing: Landing): Promise<void> => {
    if (!recorded.has(landing)) recorded.set(landing, record(repo, landing));
    await recorded.get(landing);
  };
  for (const { change } of followUp.named) await present(change.landing);
  repo.associations.fallback = async (commit) => {
    const landing =
      main.changes.get(commit)?.landing ?? main.landings.find(({ id }) => id === commit);
    const isEarlier = landing && landing.position < followUp.change.landing.position;
    if (isEarlier && landing.position > 0) await present(landing);
    return undefined;
  };
}

async function record(repo: Repository, landing: Landing): Promise<void> {
  const merged = landing.commits.map(({ id }) => id).filter((id) => id !== landing.id);
  const pull = await repo.recordMergedPull({
    number: freeNumber(repo, landing),
    mergeCommit: landing.id,
    ...(merged.length > 0 ? { commits: merged, landed: merged } : {}),
  });
  pull.mergedAt = isoSeconds(landing.seconds * 1000);
  pull.closedAt = pull.mergedAt;
}

/** Several subjects may end in the same number. */
function freeNumber(repo: Repository, { number, position }: Landing): number {
  return number && !repo.pull(number) ? number : UNNUMBERED + position;
}

/** The sandbox has another address, so a message that names the project is repeated with that. */
function withLocalLinks(message: string, project: RepositoryName, repo: Repository): string {
  const local = message
    .replaceAll(`${project.url}/`, `${repo.url}/`)
    .replaceAll(`${project.owner}/${project.name}#`, `${repo.fullName}#`);
  return local === message ? "" : local;
}
