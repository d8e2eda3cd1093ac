import { closedGate } from "../../config/gates.js";
import { readCommitsOnce } from "../../github/commits.js";
import type { LogEntry } from "../../github/log.js";
import { readPull } from "../../github/source-pull.js";
import type { Source } from "../../github/sources.js";
import { MAX_MENDED, mendedIn } from "../../merge/follow-ups.js";
import type { Sha } from "../../merge/objects.js";
import type { ChangeName } from "../../state/advice.js";
import { progressOf } from "../../state/status.js";
import { readStatus } from "../common/own-comments.js";
import type { EvidenceContext } from "./backports.js";
import { findRevert, logSince } from "./reverts.js";

/** A merged change that says that it mends another, or a follow-up of that. */
export interface FollowUp {
  name: ChangeName;
  /** The branches that have it, or for which a maintainer has dismissed it. */
  settledOn: string[];
}

type Mended = ReturnType<typeof mendedIn>;
type Named = { ids: Sha[]; pulls: number[] };

/**
 * The changes that a pull request said that it mends, when a maintainer merged it. `said` is what
 * the bot noted then, and stands in for a description that an outsider has edited since.
 */
export async function mendedBy(
  { repo, canWrite }: EvidenceContext,
  source: Source,
  said: ChangeName[] = [],
): Promise<Mended> {
  const { title, body, own, landing, number } = source;
  const messages = [landing?.mergeCommit, ...own].flatMap((commit) => commit?.message ?? []);
  const [titled, described] = [mendedIn(title, repo), mendedIn(`${title}\n\n${body}`, repo)];
  // Its author can rewrite the description at any time.
  const editor =
    described.commits.length + described.pulls.length + said.length > 0 && landing?.editedBy;
  const isRewritten = editor && !(await canWrite(editor.login));
  const noted = {
    commits: said.filter((name) => typeof name === "string"),
    pulls: said.filter((name) => typeof name === "number"),
  };
  const found = [
    ...(isRewritten ? [titled, noted] : [described]),
    ...messages.map((text) => mendedIn(text, repo)),
  ];
  const ids = idsOf(source);
  const commits = found
    .flatMap((one) => one.commits)
    .filter((start) => !ids.some((id) => id.startsWith(start)));
  const pulls = found.flatMap((one) => one.pulls).filter((pull) => pull !== number);
  return {
    commits: [...new Set(commits)].slice(0, MAX_MENDED),
    pulls: [...new Set(pulls)].slice(0, MAX_MENDED),
  };
}

/** Oldest first, from the log of the source's branch and its mentions. It takes no request where there is none. */
export async function findFollowUps(
  context: EvidenceContext,
  { source, ids, log }: { source: Source; ids: Sha[]; log: LogEntry[] },
): Promise<FollowUp[]> {
  const { repo, bot, config, records } = context;
  if (!config.advice) return [];
  const chain: Named = { ids: [...ids, ...idsOf(source)], pulls: [source.number] };
  const later = logSince(log, chain.ids);
  const mends = ({ commits, pulls }: Mended): boolean =>
    pulls.some((pull) => chain.pulls.includes(pull)) ||
    commits.some((start) => chain.ids.some((id) => id.startsWith(start)));
  const found: FollowUp[] = [];
  const tried = new Set<ChangeName>([source.number]);

  /** The source and each follow-up are searched in turn, and so chains are followed. */
  async function search({
    number,
    mentions,
  }: Pick<Source, "mentions"> & { number?: number }): Promise<void> {
    const entries = later.filter(
      ({ id, message }) => !chain.ids.includes(id) && mends(mendedIn(message, repo)),
    );
    const commits = await readCommitsOnce(
      repo,
      entries
        .slice(-MAX_MENDED)
        .map(({ id }) => id)
        .reverse(),
    );
    const recorded = number ? await records?.followUps(number).read() : undefined;
    const names = [
      ...commits.flatMap((commit) => (commit ? (commit.pulls[0] ?? commit.id) : [])),
      ...mentions
        .filter(
          ({ state, base, title, body }) =>
            state === "merged" &&
            base === source.base &&
            mends(mendedIn(`${title}\n\n${body}`, repo)),
        )
        .map((pull) => pull.number),
      ...[...(recorded?.keys() ?? [])].map(Number),
    ];
    for (const name of names) {
      if (tried.has(name) || tried.size > MAX_MENDED) continue;
      tried.add(name);
      const pull =
        typeof name === "number" ? (await readPull(repo, repo.id, name))?.pull : undefined;
      const isSaid = commits.some((commit) => commit?.id === name || commit?.pulls[0] === name);
      const said = number && recorded?.has(String(name)) ? [number] : [];
      const isOnBase = pull?.landing && pull.base === source.base;
      if (!isSaid && !(isOnBase && mends(await mendedBy(context, pull, said)))) continue;
      const own = pull
        ? { ids: idsOf(pull), pulls: [pull.number] }
        : { ids: [String(name)], pulls: [] };
      if (findRevert(repo, later, { ...own, subjects: [] })) continue;
      chain.ids.push(...own.ids);
      chain.pulls.push(...own.pulls);
      const merged = pull?.mentions.filter(({ state }) => state === "merged") ?? [];
      const settled = readStatus(bot, pull?.comments ?? [])
        .status.rows.filter((row) => row.outcome.kind === "cancelled" || progressOf(row) === "done")
        // This lets auto-merge go on, so an unproven row needs a merge to bear it out.
        .filter((row) => !row.isUnproven || merged.some(({ base }) => base === row.target));
      if (closedGate(pull?.labels ?? [], config)?.kind !== "skipped")
        found.push({ name, settledOn: settled.map(({ target }) => target) });
      await search(pull ?? { mentions: [] });
    }
  }
  await search(source);
  return found;
}

/** Those that a backport of these pull requests to the target would go without. */
export function lackedOn(target: string, held: number[], followUps: FollowUp[]): ChangeName[] {
  const lacked = followUps.filter(
    ({ name, settledOn }) => !settledOn.includes(target) && !held.includes(Number(name)),
  );
  return [...new Set(lacked.map(({ name }) => name))];
}

function idsOf({ own, landing }: Source): Sha[] {
  return [landing?.mergeCommit, ...own].flatMap((commit) => commit?.id ?? []);
}
