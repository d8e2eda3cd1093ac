import { listBranches } from "../github/branches.js";
import { ObjectReader } from "../github/object-reader.js";
import { withStore } from "../merge/store.js";
import type { Advice } from "../state/advice.js";
import { progressOf, type Row, type Status } from "../state/status.js";
import { statusComments } from "./common/own-comments.js";
import type { Pass } from "./common/pass.js";
import { wakeBy } from "./events/wake.js";
import { listedPaths, namesOf, watch } from "./events/watches.js";
import { claimsOf } from "./evidence/claims.js";
import { readAdvice } from "./facts/advice.js";
import { orUnknown } from "./facts/review.js";
import { contextOf } from "./facts/source.js";
import type { Wanted } from "./requests/read.js";
import { isOnItsWay } from "./rules/advice.js";

/** The advice for the comment of a merged pull request. Where a read fails, the earlier advice stands. */
export async function reconcileAdvice(
  pass: Pass,
  { requests }: Wanted,
  rows: Row[],
  { advice: earlier = [], rows: reported }: Status,
): Promise<Advice[]> {
  const { repo, pull, events, branches, records } = pass;
  const isMerge = events.some(({ kind }) => kind === "merge");
  // A label on a pull request of years ago must not bring a comment about something else.
  const isDue =
    isMerge ||
    rows.length + statusComments(pass.bot, pull.comments).length > 0 ||
    events.some(({ kind }) => kind === "wake" || kind === "push");
  if (!isDue) return [];
  const decided = [...requests, ...rows].map(({ target }) => target);
  const question = {
    decided,
    wanted: rows.filter(({ outcome }) => isOnItsWay(outcome)).map(({ target }) => target),
    labels: pull.labels,
    reported: earlier,
    branches: async () => (branches.isComplete ? branches.names : listBranches(repo)),
  };
  const found = await withStore(pass.scratchRoot, new ObjectReader(repo), (store) =>
    orUnknown(pass, readAdvice(contextOf(pass, store), pull, question)),
  );
  const advice = found?.advice ?? earlier.filter(({ target }) => !decided.includes(target));

  for (const one of (isMerge && found?.mended) || []) {
    await records.followUps(one.number).write([[String(pull.number), true]]);
  }
  // The rows of what it mends name it, until the branch has it or a maintainer dismisses it.
  if (isMerge || settledIn(rows) !== settledIn(reported)) {
    for (const one of found?.mended ?? []) {
      const isRequested = (await records.triggers(one.number).read()).size > 0;
      const hasBackport = one.mentions.some(
        (other) => other.state === "open" && claimsOf(pass, other).includes(one.number),
      );
      if (isRequested || hasBackport) await pass.enqueue(one.number, wakeBy(pull));
    }
  }
  const watched = [...advice.map(({ target }) => target), ...(found?.asked ?? [])];
  const paths = [pull, ...(found?.mended ?? [])].map(listedPaths);
  const files = paths.every((list) => list !== undefined) ? namesOf(paths.flat()) : [];
  for (const target of new Set([...earlier.map((one) => one.target), ...watched])) {
    if (!decided.includes(target))
      await watch(pass, target, watched.includes(target) ? { files, isDone: true } : undefined);
  }
  return advice;
}

function settledIn(rows: Row[]): string {
  const settled = rows.filter(
    (row) => row.outcome.kind === "cancelled" || progressOf(row) === "done",
  );
  return JSON.stringify(settled.map(({ target }) => target));
}
