import type { z } from "zod";
import { BatchSize } from "./batch-size.js";
import { LANDING_FRAGMENTS, type Landing, landingFields, toLanding } from "./landing.js";
import {
  MENTION_FIELDS,
  mention,
  type PullSummary,
  SUMMARY_FRAGMENT,
  summaryFields,
  toSummary,
} from "./pull-summary.js";
import { type Repository, RepositoryQuery } from "./repository.js";
import { nodes, PATHS, paths } from "./shapes.js";

/** A pull request, with what it takes to find its change and its backports. */
export interface Source extends PullSummary, Pick<Landing, "own" | "commitCount"> {
  /** Present once it has merged. */
  landing: Landing | undefined;
  /** The first hundred changed paths. None means unknown: GitHub lists none for a very large change. */
  paths: string[];
  /** The pull requests of this repository that mention this one. */
  mentions: PullSummary[];
}

const source = summaryFields.extend({
  ...landingFields.shape,
  files: paths,
  timelineItems: nodes(mention),
});

const SOURCES_A_REQUEST = 20;

/** A number that is no pull request is left out. */
export async function readSources(repo: Repository, numbers: number[]): Promise<Source[]> {
  const pulls = await new BatchSize(SOURCES_A_REQUEST).readEach(repo, numbers, querySources);
  return pulls
    .filter((pull) => pull !== undefined)
    .map((pull) => ({
      ...toSummary(pull),
      landing: toLanding(repo, pull),
      own: pull.own,
      commitCount: pull.commitCount,
      paths: pull.files,
      mentions: pull.timelineItems.filter((item) => item !== undefined),
    }));
}

function querySources(
  repo: Repository,
  numbers: number[],
): Promise<(z.infer<typeof source> | undefined)[]> {
  const query = new RepositoryQuery("Sources");
  const selections = numbers.map(
    (number) => `pullRequest(number: ${query.variable("Int!", number)}) {
      ...summary ...landing ${PATHS}
      timelineItems(first: 100, itemTypes: [CROSS_REFERENCED_EVENT]) { nodes { ${MENTION_FIELDS} } }
    }`,
  );
  const fragments = `${SUMMARY_FRAGMENT} ${LANDING_FRAGMENTS}`;
  return query.runEach(repo, selections, source, fragments);
}
