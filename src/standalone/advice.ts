import { tmpdir } from "node:os";
import pLimit from "p-limit";
import { orNothing } from "../backport/common/best-effort.js";
import { readStatus } from "../backport/common/own-comments.js";
import { revertedIn } from "../backport/evidence/reverts.js";
import { isReleaseBranch, readAdvice } from "../backport/facts/advice.js";
import { isOnItsWay } from "../backport/rules/advice.js";
import { maintainedBranches, newerThan } from "../config/maintained.js";
import { ObjectReader } from "../github/object-reader.js";
import type { RecentPull } from "../github/recent-pulls.js";
import { readSources } from "../github/sources.js";
import { mendedIn } from "../merge/follow-ups.js";
import { withStore } from "../merge/store.js";
import type { Advice } from "../state/advice.js";
import { BACKPORT_MARKER } from "../state/backport.js";
import { hasMarker } from "../state/marker.js";
import type { Survey } from "./survey.js";
import { evidenceContext } from "./workspace.js";

export interface AdviceEntry extends Advice {
  pull: RecentPull;
}

const AT_ONCE = 4;

/** The merged pull requests that may call for advice, by the listing alone. The bot's own comes however old it is. */
export function mayNeedAdvice(survey: Survey, since: number): RecentPull[] {
  const { repo, config, branches } = survey.listing;
  if (!config.advice) return [];
  const maintained = maintainedBranches(config, branches);
  return survey.pulls.filter((pull) => {
    const { mergedAt, title, body, message, base, author } = pull;
    if (mergedAt === undefined || reportedAdvice(survey, pull).length > 0)
      return mergedAt !== undefined;
    if (mergedAt < since) return false;
    const { wanted, decided } = targetsOf(survey, pull);
    if (
      wanted.some((target) =>
        newerThan(target, maintained).some((one) => one !== base && !decided.includes(one)),
      )
    )
      return true;
    if (author.isBot && hasMarker(BACKPORT_MARKER, body)) return false;
    const named = [`${title}\n\n${body}`, message].flatMap((text) => [
      mendedIn(text, repo),
      revertedIn(repo, text),
    ]);
    return (
      isReleaseBranch(base, repo, config) ||
      named.some(({ commits, pulls }) => commits.length + pulls.length > 0)
    );
  });
}

export function reportedAdvice({ listing }: Survey, { comments }: RecentPull): Advice[] {
  return readStatus(listing.bot, comments).status.advice ?? [];
}

/** The advice that the branches bear out now, by the pull request's number. */
export async function verifyAdvice(
  survey: Survey,
  pulls: RecentPull[],
): Promise<Map<number, Advice[]>> {
  const { repo, config, bot, branches } = survey.listing;
  const found = new Map<number, Advice[]>();
  const sources = await readSources(
    repo,
    pulls.map(({ number }) => number),
  );
  await pLimit(AT_ONCE).map(pulls, (pull) =>
    withStore(tmpdir(), new ObjectReader(repo), async (store) => {
      const source = sources.find(({ number }) => number === pull.number);
      const question = {
        ...targetsOf(survey, pull),
        labels: pull.labels,
        reported: reportedAdvice(survey, pull),
        branches: async () => branches,
        withForwardPorts: true,
      };
      const context = evidenceContext({ repo, store }, config, bot.slug);
      const advised = source && (await orNothing(readAdvice(context, source, question)));
      found.set(pull.number, advised?.advice ?? reportedAdvice(survey, pull));
    }),
  );
  return found;
}

/** The oldest first. */
export function adviceEntries(pulls: RecentPull[], found: Map<number, Advice[]>): AdviceEntry[] {
  return pulls
    .toSorted((a, b) => a.number - b.number)
    .flatMap((pull) => (found.get(pull.number) ?? []).map((advice) => ({ ...advice, pull })));
}

function targetsOf(
  { requested }: Survey,
  pull: RecentPull,
): { wanted: string[]; decided: string[] } {
  const own = requested.filter((one) => one.pull === pull);
  const wanted = own.filter(({ outcome }) => !outcome || isOnItsWay(outcome));
  return { wanted: wanted.map(({ target }) => target), decided: own.map(({ target }) => target) };
}
