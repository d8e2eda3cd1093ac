import type { Sha } from "../merge/objects.js";
import { type BranchQuestion, type BranchReading, readBranches, refOf } from "./branches.js";
import { prefetch } from "./prefetch.js";
import type { Connection, Repository } from "./repository.js";

// A preview asks what the pass after the merge will ask. That pass can then send those requests
// beside the one for the pull request, which saves a round trip.

interface Forecast {
  repo: Omit<Repository, keyof Connection>;
  question: BranchQuestion;
  base: string;
  targets: string[];
  paths: string[];
}

export interface ReadAhead {
  question: BranchQuestion;
  reading: BranchReading;
}

/** The base's log is wanted from a little before the merge, whose time is not known yet. */
const BASE_LOG_MS = 10 * 60_000;

export function keepForecast(
  { api: _, cache, ...repo }: Repository,
  pull: number,
  forecast: Omit<Forecast, "repo">,
): void {
  cache.forecasts.set(`${repo.id} ${pull}`, { ...forecast, repo });
}

/** Undefined where there was no preview, or a request fails. The pass then reads as usual. */
export async function readAhead(
  connection: Connection,
  repositoryId: string,
  pull: number,
): Promise<ReadAhead | undefined> {
  const { forecasts } = connection.cache;
  const key = `${repositoryId} ${pull}`;
  // Only `keepForecast` writes there.
  const forecast = forecasts.get(key) as Forecast | undefined;
  if (!forecast) return undefined;
  forecasts.delete(key);
  const { base, targets, paths, question: asked } = forecast;
  const repo = { ...forecast.repo, ...connection, api: connection.api.withoutRetries() };
  const question = {
    ...asked,
    tips: [...(asked.tips ?? []), base],
    logs: new Map([...(asked.logs ?? []), [base, Date.now() - BASE_LOG_MS]]),
  };
  const sources = [refOf(base), `${refOf(base)}^`];
  const [branches] = await Promise.allSettled([
    readBranches(repo, question),
    prefetch(repo, { paths, sources, targets: targets.map(refOf) }),
  ]);
  return branches.status === "fulfilled" ? { question, reading: branches.value } : undefined;
}

/** The answer to the question, if what was read ahead holds it and shows the merge. */
export function answerFrom(
  { question: asked, reading }: ReadAhead,
  question: BranchQuestion,
  merge: { base: string; commit: Sha | undefined },
): BranchReading | undefined {
  const isSame = (key: Exclude<keyof BranchQuestion, "logs">): boolean =>
    String(question[key]?.toSorted()) === String(asked[key]?.toSorted());
  const isAsked = (["tips", "pullsFrom", "pullsInto", "pulls"] as const).every(isSame);
  if (!isAsked || reading.tips.get(merge.base)?.id !== merge.commit) return undefined;
  const logs: BranchReading["logs"] = new Map();
  for (const [branch, since] of question.logs ?? []) {
    const [log, from] = [reading.logs.get(branch), asked.logs?.get(branch) ?? Number.NaN];
    // A cursor belongs to the time that it was read with.
    if (!log || !(from === since || (from < since && !log.next))) return undefined;
    logs.set(branch, {
      ...log,
      items: log.items.filter(({ at }) => from === since || at >= since),
    });
  }
  return { ...reading, logs };
}
