import { nameOf } from "../support/cases.js";
import { columns, type Spread, share, spreadOf } from "../support/figures.js";
import type { Cost } from "../support/requests.js";
import { type BranchSummary, renderBranches, summariseBranches } from "./branch-summary.js";
import { asksPresence } from "./recognition.js";
import type { Agreement, Result } from "./replay-case.js";
import { renderWarnings, summariseWarnings, type WarningSummary } from "./warnings.js";

interface Score {
  proposals: number;
  identical: number;
}

export interface Summary extends Score {
  cases: number;
  conflicts: number;
  agreement: Record<Agreement, number>;
  costs: Record<string, { requests: Spread; writes: Spread }>;
  /** A proposal that combines methods counts under "several". */
  methods: Record<string, Score>;
  identicalByChoice: number;
  proofs: { claimed: number; confirmed: number };
  /** Of the cases whose release branch has moved on from the maintainer's backport. */
  later: { cases: number; found: number; partial: number; secondPulls: number };
  branches: BranchSummary;
  warnings: WarningSummary;
}

const FAULTS: Agreement[] = [
  "wrong-tree",
  "disagrees",
  "second-pull",
  "falsely-found",
  "falsely-partial",
];

export function summarise(results: Result[]): Summary {
  const count = (kind: Agreement, among = results): number =>
    among.filter(({ agreement }) => agreement === kind).length;
  const clean = results.filter(({ tree }) => tree);
  const conflicting = results.filter(({ conflicts }) => conflicts);
  const later = results.filter(({ again }) => again);
  const proofs = results.flatMap(({ proof }) => proof ?? []);
  const methods = [...new Set(results.flatMap((result) => methodOf(result) ?? []))].sort();
  return {
    cases: results.length,
    conflicts: conflicting.length,
    agreement: {
      agrees: count("agrees"),
      "rename-budget": count("rename-budget"),
      "wrong-tree": count("wrong-tree"),
      disagrees: count("disagrees"),
      found: count("found"),
      partial: count("partial"),
      "not-found": count("not-found"),
      "second-pull": count("second-pull"),
      absent: count("absent"),
      "falsely-found": count("falsely-found"),
      "falsely-partial": count("falsely-partial"),
      "no-answer": count("no-answer"),
    },
    costs: {
      "clean, up to the open PR": spreads(
        clean.flatMap(({ costUntilOpen }) => costUntilOpen ?? []),
      ),
      "clean, in all": spreads(clean.map(({ cost }) => cost)),
      "conflicting, in all": spreads(conflicting.map(({ cost }) => cost)),
      "any case, in all": spreads(results.map(({ cost }) => cost)),
    },
    ...scoreOf(results),
    methods: Object.fromEntries(
      methods.map((method) => [
        method,
        scoreOf(results.filter((each) => methodOf(each) === method)),
      ]),
    ),
    identicalByChoice: results.filter(({ isIdenticalByChoice }) => isIdenticalByChoice).length,
    proofs: {
      claimed: proofs.length,
      confirmed: proofs.filter(({ verdict }) => verdict === "holds").length,
    },
    later: {
      cases: later.length,
      found: count("found", later),
      partial: count("partial", later),
      secondPulls: count("second-pull", later),
    },
    branches: summariseBranches(results),
    warnings: summariseWarnings(results.flatMap(({ warnings }) => warnings ?? [])),
  };
}

/** What the bot got wrong in a case, a line for each. */
export function faultsOf(result: Result): string[] {
  const { agreement, proposal, proof } = result;
  const isFalse = proof?.verdict === "conflicts" || proof?.verdict === "one-to-spare";
  return [
    FAULTS.includes(agreement) && describeDifference(result),
    proposal?.isOpened === false && `${nameOf(result)}: --draft opened no draft`,
    isFalse &&
      `${nameOf(result)}: git refutes the prerequisites ${proof.commits.join(" ")}: ${proof.verdict}`,
  ].filter((line) => line !== false);
}

export function describeDifference(result: Result): string {
  if (asksPresence(result)) {
    const kind = result.kind ?? "later";
    return `${nameOf(result)} (${kind}): ${result.agreement}: the bot gives ${result.got}`;
  }
  const wanted = result.conflicts
    ? `conflicts in ${result.conflicts.join(", ")}`
    : `tree ${result.tree}`;
  return `${nameOf(result)}: ${result.agreement}: git gives ${wanted}; the bot gives ${result.got}`;
}

export function renderSummary(name: string, summary: Summary): string {
  const { cases, conflicts, agreement, costs, proposals, identical, methods, proofs } = summary;
  const figures = ({ median, p99, max }: Spread): number[] => [median, p99, max];
  const { later, branches } = summary;
  const there = later.cases + branches.cases;
  const notFound = later.cases - later.found - later.partial - later.secondPulls;
  const known = `Already there, and known to be: ${share(later.found, later.cases)}. Partial: ${later.partial}. Not found: ${notFound}. Second pull requests: ${later.secondPulls}.`;
  const recognition = [
    ...(later.cases > 0 ? [known] : []),
    ...(branches.cases > 0 ? renderBranches(branches) : []),
  ];
  if (there === cases) return section(`${name}: ${cases} cases`, recognition);
  const lines = [
    ...recognition,
    `Agree with git: ${share(agreement.agrees, cases - there)}`,
    `Wrong trees: ${agreement["wrong-tree"]}. Other disagreements: ${agreement.disagrees}. Conflicts due to the rename budget: ${agreement["rename-budget"]}.`,
    ...renderWarnings(summary.warnings),
    "",
    ...columns([
      ["", "requests: median", "p99", "max", "  writes: median", "p99", "max"],
      ...Object.entries(costs).map(([what, cost]) => [
        what,
        ...figures(cost.requests),
        ...figures(cost.writes),
      ]),
    ]),
    "",
    ...columns([
      ["method", "proposals", "identical"],
      ...Object.entries(methods).map(([method, score]) => [
        method,
        score.proposals,
        score.identical,
      ]),
    ]),
    `Identical to the maintainer's: ${share(identical, conflicts)} of the conflicts, ${share(identical, proposals)} of the proposals`,
    `Identical by a proposal, or by some choice of sides: ${share(identical + summary.identicalByChoice, conflicts)}`,
    `Conflicts with proven prerequisites: ${share(proofs.claimed, conflicts)}. Git confirms ${proofs.confirmed}, with none to spare.`,
  ];
  return section(`${name}: ${cases} cases, ${conflicts} conflicting`, lines);
}

function section(heading: string, lines: string[]): string {
  return [heading, ...lines.map((line) => `  ${line}`.trimEnd())].join("\n");
}

function spreads(costs: Cost[]): Summary["costs"][string] {
  return {
    requests: spreadOf(costs.map(({ requests }) => requests)),
    writes: spreadOf(costs.map(({ writes }) => writes)),
  };
}

function scoreOf(results: Result[]): Score {
  const proposals = results.flatMap(({ proposal }) => proposal ?? []);
  return {
    proposals: proposals.length,
    identical: proposals.filter(({ isIdentical }) => isIdentical).length,
  };
}

function methodOf({ proposal }: Result): string | undefined {
  return proposal && proposal.methods.length > 1 ? "several" : proposal?.methods[0];
}
