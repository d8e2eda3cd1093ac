import type { AdviceEntry } from "../standalone/advice.js";
import { type Entry, entryOf, mayMean } from "../standalone/entry.js";
import type { Requested } from "../standalone/requested.js";
import { causeOf } from "../state/outcome.js";
import { progressOf } from "../state/status.js";

/** In the order in which they are shown. */
export const GROUPS = ["conflict", "stuck", "review", "waiting"] as const;

export type Group = (typeof GROUPS)[number];

/** How one branch stands. */
export interface Section {
  branch: string;
  /** Oldest first. */
  lacking: Record<Group, Requested[]>;
  lackingCount: number;
  arrived: number;
  advice: AdviceEntry[];
  /** Those that hold nothing back, though a file lacks its part of them. */
  leftOut: Entry[];
  /** Requests on pull requests that are still open. */
  upcoming: number;
  unchecked: number;
  /** Whether a request that names several branches may mean this one. */
  isInDoubt: boolean;
}

export interface Findings {
  requests: Requested[];
  advice: AdviceEntry[];
  /** A target for each request that is still to be checked. */
  unchecked: string[];
  /** All that exist. */
  branches: string[];
  /** These get a section even when nothing is requested. */
  maintained: string[];
}

/** The newest version first. A branch that was deleted has none. */
export function sectionsOf(findings: Findings): Section[] {
  const { requests, advice, unchecked, branches, maintained } = findings;
  const asked = requests.filter(({ pull, target }) => target !== pull.base);
  const names = new Set([...maintained, ...[...asked, ...advice].map(({ target }) => target)]);
  return branches
    .filter((branch) => names.has(branch))
    .sort((a, b) => b.localeCompare(a, "en", { numeric: true }))
    .map((branch) => {
      const own = asked.filter(({ target }) => target === branch);
      const entries = own.map(entryOf);
      const lacking = oldestFirst(own.filter((one) => entryOf(one).isLacking));
      const groups: Section["lacking"] = { conflict: [], stuck: [], review: [], waiting: [] };
      for (const one of lacking) groups[groupOf(one)].push(one);
      return {
        branch,
        lacking: groups,
        lackingCount: lacking.length,
        advice: advice.filter(({ target }) => target === branch),
        arrived: own.filter(({ outcome }) => outcome && progressOf({ outcome }) === "done").length,
        leftOut: entries.filter(({ leftOut, isLacking }) => leftOut && !isLacking),
        upcoming: own.filter(({ pull }) => !pull.isMerged).length,
        unchecked: unchecked.filter((target) => target === branch).length,
        isInDoubt: requests.some((one) => mayMean(one, branch)),
      };
    });
}

/** Merged pull requests that ask for a name that is no branch. */
export function straysOf({ requests, branches }: Findings): Requested[] {
  return oldestFirst(
    requests.filter(
      ({ pull, target, outcome }) =>
        pull.isMerged && outcome?.kind === "no-branch" && !branches.includes(target),
    ),
  );
}

function groupOf(request: Requested): Group {
  const { state } = entryOf(request);
  const prerequisites = (request.outcome && causeOf(request.outcome)?.prerequisites) ?? [];
  if (state === "conflict" && prerequisites.some(({ openBackport }) => openBackport))
    return "waiting";
  if (request.outcome && progressOf({ outcome: request.outcome }) === "conflict") return "conflict";
  if (state === "open") return "review";
  return state === "waiting" || request.outcome?.kind === "retrying" ? "waiting" : "stuck";
}

function oldestFirst(requests: Requested[]): Requested[] {
  return requests.toSorted(
    ({ pull: a }, { pull: b }) => (a.mergedAt ?? 0) - (b.mergedAt ?? 0) || a.number - b.number,
  );
}
