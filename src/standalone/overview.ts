import { matchBranch } from "../config/branch-spelling.js";
import { mapBranchNames } from "../config/labels.js";
import type { Connection } from "../github/repository.js";
import { listed } from "../report/markdown.js";
import { commandFor } from "../report/unrequested.js";
import type { Advice } from "../state/advice.js";
import { adviceEntries, mayNeedAdvice, verifyAdvice } from "./advice.js";
import { type Entry, entryOf, mayMean, STATES } from "./entry.js";
import { recordingFailedReads } from "./failed-reads.js";
import { Refused } from "./refusal.js";
import { nameOf, openConfiguredRepository, type RepositoryName } from "./repositories.js";
import type { Requested } from "./requested.js";
import { type SurveyQuestion, surveyRequests } from "./survey.js";
import { verify } from "./verify.js";

export interface OverviewRequest extends SurveyQuestion {
  repository: RepositoryName;
  branch: string | undefined;
  /** Epoch milliseconds. For an older pull request, only advice that the bot has given counts. */
  adviceSince: number;
}

/** A change that a branch may need, though nobody has asked for it. */
export interface Suggestion extends Advice {
  pull: number;
  title: string;
  url: string;
  /** To be given on that pull request. Null where the configuration would refuse it. */
  command: string | null;
}

export interface Overview {
  /** How many pull requests were read. */
  scanned: number;
  /** Those that need a person come first. */
  backports: Entry[];
  advice: Suggestion[];
  /** Each says what the list may lack. */
  warnings: string[];
  /** False when a read failed or a limit was met, so that no branch can be called ready. */
  isComplete: boolean;
  isAdviceComplete: boolean;
}

/** Every requested backport of the recent pull requests, as the branches bear it out. */
export async function readOverview(
  connection: Connection,
  request: OverviewRequest,
): Promise<Overview> {
  const unknowns = new Set<string>();
  const { repo, config } = await openConfiguredRepository(
    recordingFailedReads(connection, unknowns),
    request.repository,
  );
  const survey = await surveyRequests({ repo, config }, request, unknowns);
  const { branches } = survey.listing;
  let { requested } = survey;
  const hints: string[] = [];
  let concerns = (_: Advice): boolean => true;

  if (request.branch !== undefined) {
    // A release branch may be gone, or not yet cut, and still have requests.
    const names = mapBranchNames(request.branch, config);
    if (names.length > 1 && !branches.includes(request.branch)) {
      throw new Refused("invalid", `${request.branch} stands for ${listed(names)}. Name one.`);
    }
    const [name = request.branch] = names.length > 1 ? [] : names;
    const isStray = ({ outcome }: Requested): boolean => outcome?.kind === "no-branch";
    const real = requested.filter((one) => !isStray(one)).map(({ target }) => target);
    const match = matchBranch(name, [...new Set([...branches, ...real])]);
    const target = match.kind === "branch" ? match.name : name;
    concerns = (one) =>
      one.target === target || (one.kind === "forward-port" && one.branch === target);
    const strays = requested.filter((one) => isStray(one) && one.target !== target);
    requested = requested.filter((one) => one.target === target);
    if (match.kind === "no-branch" && requested.length === 0) {
      const hint = match.candidates.length > 0 ? ` It has ${listed(match.candidates)}.` : "";
      throw new Refused("not-found", `${nameOf(repo)} has no branch ${name}.${hint}`);
    }
    for (const stray of strays) {
      const hint = `#${stray.pull.number} asks for ${stray.target}, which is no branch and may mean this one.`;
      if (mayMean(stray, target)) unknowns.add(hint);
      else hints.push(hint);
    }
  }
  const backports = (await verify(survey.listing, requested)).map(entryOf);
  // A read that fails from here on can hide only advice, which holds no release back.
  const [isComplete, candidates] = [
    unknowns.size === 0,
    mayNeedAdvice(survey, request.adviceSince),
  ];
  const advice = adviceEntries(candidates, await verifyAdvice(survey, candidates)).filter(concerns);
  return {
    scanned: survey.pulls.length,
    backports: backports.sort(byUrgency),
    advice: advice.map(({ pull: { number: pull, title, url }, ...one }) => ({
      ...one,
      pull,
      title,
      url,
      command: one.isForbidden ? null : commandFor([one]),
    })),
    warnings: [...unknowns, ...hints],
    isComplete,
    isAdviceComplete: unknowns.size === 0,
  };
}

function byUrgency(a: Entry, b: Entry): number {
  return (
    STATES.indexOf(a.state) - STATES.indexOf(b.state) ||
    a.target.localeCompare(b.target, "en", { numeric: true }) ||
    a.pull - b.pull
  );
}
