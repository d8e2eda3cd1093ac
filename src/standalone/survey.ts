import { isOwn, isShared } from "../backport/common/bot.js";
import { statusComments, statusIn } from "../backport/common/own-comments.js";
import type { Config } from "../config/schema.js";
import { listBranches } from "../github/branches.js";
import { MAX_LABELS, type RecentPull, readRecentPulls } from "../github/recent-pulls.js";
import type { Repository } from "../github/repository.js";
import { counted, listed } from "../report/markdown.js";
import { hasMarker } from "../state/marker.js";
import { EMPTY_STATUS, STATUS_MARKER } from "../state/status.js";
import { Refused } from "./refusal.js";
import { type Listing, listRequested, type Requested } from "./requested.js";

export interface SurveyQuestion {
  /** The App whose comments count. Without it, the one bot that has written a status. */
  app: string | undefined;
  /** Epoch milliseconds. */
  since: number;
  /** Pull requests to read however old they are. */
  alsoRead?: number[];
}

export interface Survey {
  listing: Listing;
  pulls: RecentPull[];
  /** As the bot reported them, not yet checked against the branches. */
  requested: Requested[];
}

/** The requests of the recent pull requests. What the list may lack is added to `unknowns`. */
export async function surveyRequests(
  { repo, config }: { repo: Repository; config: Config },
  { app, since, alsoRead }: SurveyQuestion,
  unknowns: Set<string>,
): Promise<Survey> {
  const [pulls, branches] = await Promise.all([
    readRecentPulls(repo, since, alsoRead),
    listBranches(repo),
  ]);
  const bot = { slug: chooseApp(pulls, app, unknowns) };
  const listing = { repo, config, branches, bot, unknowns };

  const requested: Requested[] = [];
  for (const pull of pulls) {
    const [comment] = statusComments(bot, pull.comments);
    const status = comment ? statusIn(bot, comment)?.status : EMPTY_STATUS;
    // Another workflow's comment must not hold a release back.
    const proven = comment && isShared(bot, comment) ? EMPTY_STATUS : status;
    const { problems, unlisted } = proven ?? EMPTY_STATUS;
    const name = `#${pull.number}`;
    if (!proven) unknowns.add(`${name}: the bot's comment was edited, or is of a newer version.`);
    if (problems.length > 0) unknowns.add(`${name}: the bot found the configuration broken.`);
    if (unlisted > 0) unknowns.add(`${name}: ${counted(unlisted, "target")} past the limit.`);
    if (pull.labels.length >= MAX_LABELS)
      unknowns.add(`${name}: only ${MAX_LABELS} labels were read.`);
    requested.push(...(await listRequested(listing, pull, status ?? EMPTY_STATUS)));
  }
  return { listing, pulls, requested };
}

function chooseApp(pulls: RecentPull[], named: string | undefined, unknowns: Set<string>): string {
  const writers = pulls
    .flatMap(({ comments }) => comments)
    // The Action's comments count beside any App's.
    .filter((comment) => isOwn({}, comment) && hasMarker(STATUS_MARKER, comment.body))
    .map(({ author }) => author.login.replace(/\[bot\]$/, ""));
  const slugs = [...new Set(writers)].sort();
  if (named === undefined && slugs.length > 1) {
    throw new Refused(
      "invalid",
      `Status comments come from ${listed(slugs)}. Name the App to believe, with --app.`,
    );
  }
  if (named !== undefined && slugs.length > 0 && !slugs.includes(named)) {
    unknowns.add(`${named} has written no status comment here; ${listed(slugs)} did.`);
  }
  return named ?? slugs[0] ?? "";
}
