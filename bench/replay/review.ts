import { CHECK_NAMES } from "../../src/report/checks.js";
import type { Case } from "../support/cases.js";
import { type History, stageSource, TARGET } from "../support/histories.js";
import { costOf } from "../support/requests.js";
import type { Rig } from "../support/rig.js";
import type { Result } from "./replay-case.js";

/** Opens the maintainers' own commit as a backport, and holds the review check to git's verdict. */
export async function replayReview(rig: Rig, history: History, wanted: Case): Promise<Result> {
  const { repo, number } = await stageSource(rig, history, wanted.source, {
    [TARGET]: wanted.onto,
  });
  if (!wanted.maintainer) throw new Error("--review needs the maintainer's commit in each case.");
  await repo.setBranch("by-hand", wanted.maintainer);
  rig.takeRequests();
  await repo.openPull({ base: TARGET, head: "by-hand", body: `Backport of #${number}` });
  await rig.settled();

  const { tree } = await repo.objects.commit(wanted.maintainer);
  const run = repo.checkRuns.find(({ name }) => name === CHECK_NAMES.review);
  const got = run?.output?.title ?? "no check";
  const isRight = (tree === wanted.tree ? /^The same change|^Picked from/ : /^Differs/).test(got);
  return {
    ...wanted,
    got,
    agreement: isRight ? "agrees" : "disagrees",
    cost: costOf(rig.takeRequests()),
  };
}
