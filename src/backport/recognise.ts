import type { Config } from "../config/schema.js";
import { sourceOfBranch } from "../config/template.js";
import type { PullSummary } from "../github/pull-summary.js";
import type { Repository } from "../github/repository.js";
import { BACKPORT_MARKER, type BackportFacts } from "../report/description.js";
import { readMarker } from "../report/marker.js";
import { type Bot, isOwn } from "./bot.js";

interface Context {
  repo: Pick<Repository, "url">;
  config: Config;
  bot: Pick<Bot, "slug">;
}

const CLAIM = /\bbackport(?:ed)? +of:? +((?:#\d{1,9}\b(?:,? +(?:and +|& +)?|,)?){1,20})/gi;

/** What the bot wrote down in a backport of its own. Anyone else's marker means nothing. */
export function factsOf(bot: Pick<Bot, "slug">, pull: PullSummary): BackportFacts | undefined {
  return isOwn(bot, pull) ? readMarker(BACKPORT_MARKER, pull.body) : undefined;
}

/** The pull requests that this one is a backport of, by its marker, description or branch. */
export function sourcesOf({ repo, config, bot }: Context, pull: PullSummary): number[] {
  const facts = factsOf(bot, pull);
  if (facts) return [facts.source, ...facts.included];

  // Templates keep examples in comments, and a copied description has claims of its own.
  const text = pull.body.replace(/<!--.*?(?:-->|$)/gs, " ").replaceAll(`${repo.url}/pull/`, "#");
  const claims = [...text.matchAll(CLAIM)].slice(0, isOwn(bot, pull) ? 1 : undefined);
  const claimed = claims.flatMap(([, numbers = ""]) => numbers.match(/\d+/g) ?? []).map(Number);
  const named = sourceOfBranch(pull.branch, config) ?? [];
  return [...new Set(claimed.concat(named))].filter((source) => source < pull.number);
}

/** Those of `candidates` that are backports of `source`, each once, newest first. */
export function backportsAmong(
  context: Context,
  source: PullSummary,
  candidates: PullSummary[],
): PullSummary[] {
  const distinct = new Map(candidates.map((pull) => [pull.number, pull]));
  return [...distinct.values()]
    .filter((pull) => pull.base !== source.base && sourcesOf(context, pull).includes(source.number))
    .sort((a, b) => b.number - a.number);
}
