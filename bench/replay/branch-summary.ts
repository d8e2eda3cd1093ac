import { KINDS } from "../support/cases.js";
import { columns, type Spread, share, spreadOf } from "../support/figures.js";
import { isAbsent } from "./recognition.js";
import type { Agreement, Result } from "./replay-case.js";

interface Score {
  cases: number;
  /** A real backport that is called partial is right, as it may well lack an edit. */
  right: number;
  partial: number;
  requests: Spread;
}

/** Of the questions to release branches at their tips. */
export interface BranchSummary extends Score {
  kinds: Record<string, Score>;
  /** The `picked` and `untraced` cases together. */
  backports: Score;
}

export function summariseBranches(results: Result[]): BranchSummary {
  const own = results.filter(({ kind }) => kind);
  return {
    ...scoreOf(own),
    kinds: Object.fromEntries(
      KINDS.map((kind) => [kind, scoreOf(own.filter((each) => each.kind === kind))]),
    ),
    backports: scoreOf(own.filter((each) => !isAbsent(each))),
  };
}

export function renderBranches(summary: BranchSummary): string[] {
  const { kinds, backports } = summary;
  return [
    ...columns([
      ["kind", "cases", "right", "partial", "  requests: median", "p99", "max"],
      ...Object.entries({ ...kinds, all: summary }).map(
        ([kind, { cases, right, partial, requests }]) => [
          ...[kind, cases, right, partial],
          ...[requests.median, requests.p99, requests.max],
        ],
      ),
    ]),
    `Right: ${share(summary.right, summary.cases)}`,
    `Real backports called partial: ${share(backports.partial, backports.cases)}`,
  ];
}

function scoreOf(results: Result[]): Score {
  const count = (...wanted: Agreement[]): number =>
    results.filter(({ agreement }) => wanted.includes(agreement)).length;
  return {
    cases: results.length,
    right: count("found", "partial", "absent"),
    partial: count("partial", "falsely-partial"),
    requests: spreadOf(results.map(({ cost }) => cost.requests)),
  };
}
