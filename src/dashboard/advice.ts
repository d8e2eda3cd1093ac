import { digestOf } from "../backport/common/digest.js";
import { maintainedBranches } from "../config/maintained.js";
import { readBranches } from "../github/branches.js";
import type { RecentPull } from "../github/recent-pulls.js";
import {
  type AdviceEntry,
  adviceEntries,
  mayNeedAdvice,
  reportedAdvice,
  verifyAdvice,
} from "../standalone/advice.js";
import type { Survey } from "../standalone/survey.js";
import type { Advice } from "../state/advice.js";
import type { DashboardAdvice } from "../state/dashboard.js";
import type { Records } from "../state/records.js";
import { CHECKS_A_REFRESH } from "./checks.js";

const MAX_BRANCHES = 50;

/** As `status` finds it. A result holds until the pull request or an advised branch changes. */
export async function checkAdvice(
  survey: Survey,
  since: number,
  records: Records<DashboardAdvice>,
): Promise<{ advice: AdviceEntry[]; isFinished: boolean }> {
  const { repo, config, branches, unknowns } = survey.listing;
  const pulls = mayNeedAdvice(survey, since);
  const known = await records.read();
  const latest = new Map(
    pulls.map((pull) => [
      pull.number,
      known.get(String(pull.number))?.advice ?? reportedAdvice(survey, pull),
    ]),
  );
  // Any release branch may gain a change that another mends. With many pull requests, that is looked for daily.
  const isFew = pulls.length <= CHECKS_A_REFRESH;
  const releases = [
    ...new Set([
      ...maintainedBranches(config, branches),
      ...survey.requested.map(({ target }) => target),
    ]),
  ]
    .filter(
      (branch) =>
        isFew && pulls.length > 0 && branch !== repo.defaultBranch && branches.includes(branch),
    )
    .slice(0, MAX_BRANCHES);
  const day = isFew || new Date().toISOString().slice(0, 10);
  const targets = [
    ...new Set([...releases, ...[...latest.values()].flat().map(({ target }) => target)]),
  ];
  const { tips } = await readBranches(repo, { tips: targets });
  const keyOf = (pull: RecentPull, advice: Advice[] = []): string => {
    const decided = survey.requested.filter((one) => one.pull === pull).map(({ target }) => target);
    const moves = [
      day,
      ...[...releases, ...advice.map(({ target }) => target)].map((name) => tips.get(name)?.id),
    ];
    return digestOf(
      JSON.stringify([config, pull.updatedAt, reportedAdvice(survey, pull), decided, moves]),
    );
  };
  const due = pulls
    .filter((pull) => known.get(String(pull.number))?.key !== keyOf(pull, latest.get(pull.number)))
    .sort((a, b) => Number(known.has(String(a.number))) - Number(known.has(String(b.number))));

  const [batch, doubts] = [due.slice(0, CHECKS_A_REFRESH), unknowns.size];
  for (const [pull, advice] of await verifyAdvice(survey, batch)) latest.set(pull, advice);
  const isSound = unknowns.size === doubts;
  await records.write([
    ...(isSound ? batch : []).map((pull): [string, DashboardAdvice] => {
      const advice = latest.get(pull.number) ?? [];
      return [String(pull.number), { key: keyOf(pull, advice), advice }];
    }),
    ...[...known.keys()]
      .filter((key) => !latest.has(Number(key)))
      .map((key): [string, undefined] => [key, undefined]),
  ]);
  return {
    advice: adviceEntries(pulls, latest),
    isFinished: !isSound || due.length === batch.length,
  };
}
