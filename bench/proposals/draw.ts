import { borrowObjects } from "../../src/tools/sandbox/git/bare.js";
import type { Case } from "../support/cases.js";
import { type Backport, findCases, type Sampling } from "../support/find-cases.js";
import { createJudge, git } from "../support/judge.js";
import { scratchFolder } from "../support/scratch.js";

const AUTHOR = ["-c", "user.name=bench", "-c", "user.email=bench@example.com"];

/** A sample of the backports where git stops, and whose commit holds a person's resolution. */
export async function drawConflicts(path: string, sampling: Sampling): Promise<Case[]> {
  const scratch = scratchFolder("draw");
  await git(scratch, ["init", "--quiet", "--bare"]);
  await borrowObjects(scratch, path);
  const isWanted = async (backport: Backport): Promise<boolean> =>
    (await mayConflict(scratch, backport)) && (await isResolved(scratch, backport));
  const cases = await findCases(path, await createJudge(path), { ...sampling, isWanted });
  return cases.filter(({ conflicts }) => conflicts);
}

/** Most backports are clean, and a merge of trees tells that much sooner than a pick. */
async function mayConflict(scratch: string, { source, onto }: Backport): Promise<boolean> {
  const args = [...AUTHOR, "commit-tree", "-m", "target", "-p", `${source}^`, `${onto}^{tree}`];
  const target = await git(scratch, args).catch(() => undefined);
  if (!target) return false;
  return git(scratch, ["merge-tree", "--write-tree", target, source]).then(
    () => false,
    ({ code }) => code === 1,
  );
}

/** Some bots commit a conflict as git left it, for a person to mend in a later commit. */
async function isResolved(scratch: string, { id }: Backport): Promise<boolean> {
  const shown = await git(scratch, ["show", "--format=%cn", "--unified=0", id]).catch(() => "");
  return shown !== "" && !/^mergify/i.test(shown) && !/^\+<{7} /m.test(shown);
}
