import { isDeepStrictEqual } from "node:util";
import type { Outcome } from "../../src/state/outcome.js";
import { statusRows } from "../../src/tools/demo/observe.js";
import type { Pull, Repository } from "../../src/tools/sandbox/index.js";
import { createJudge, git, type Verdict } from "../support/judge.js";
import type { Request } from "./requests.js";

export const PROBLEM_KINDS = [
  "lost",
  "doubled",
  "wrong tree",
  "wrong row",
  "every attempt failed",
  "stray",
] as const;

type Flaw = [kind: (typeof PROBLEM_KINDS)[number], detail: string];

export interface Findings {
  /** Targets, by what git makes of them. */
  clean: number;
  conflicting: number;
  problems: { kind: Flaw[0]; where: string; detail: string }[];
}

interface Tip {
  tree: string | undefined;
  parent: string | undefined;
}

/** Compares what is on GitHub with what `git cherry-pick` makes of each request. */
export async function verify(requests: Request[]): Promise<Findings> {
  const findings: Findings = { clean: 0, conflicting: 0, problems: [] };
  const note = (where: string, flaws: Flaw[]): void => {
    findings.problems.push(...flaws.map(([kind, detail]) => ({ kind, where, detail })));
  };
  for (const repo of new Set(requests.map(({ source }) => source.repo))) {
    const judge = await createJudge(repo.gitDir);
    const tips = await backportTips(repo);
    const wanted = new Set<string>();
    for (const { source, targets } of requests.filter((each) => each.source.repo === repo)) {
      const name = `${repo.fullName}#${source.number}`;
      note(name, commentFlaws(source, targets));
      for (const target of targets) {
        const verdict = await judge([source.mergeCommit ?? ""], repo.oidOf(target));
        if (!verdict) throw new Error(`Git cannot pick ${name} onto ${target}`);
        const outcome = statusRows(source).find((row) => row.target === target)?.outcome;
        const branch = `backport-${source.number}-to-${target}`;
        const pulls = repo.pulls.filter(({ head }) => head === branch);
        const where = `${name} to ${target}`;
        findings["tree" in verdict ? "clean" : "conflicting"] += 1;
        note(where, rowFlaws(outcome, verdict, pulls[0]));
        if (!("tree" in verdict)) continue;
        wanted.add(branch);
        note(where, pullFlaws(pulls, target));
        note(where, tipFlaws(tips.get(branch), { tree: verdict.tree, parent: repo.oidOf(target) }));
      }
    }
    const made = new Set([...tips.keys(), ...repo.pulls.filter(isOwn).map(({ head }) => head)]);
    for (const branch of made) {
      if (!wanted.has(branch)) note(repo.fullName, [["stray", `${branch} should not exist`]]);
    }
  }
  return findings;
}

async function backportTips({ gitDir }: Repository): Promise<Map<string, Tip>> {
  const format = "--format=%(refname:lstrip=2)%09%(tree)%09%(parent)";
  const listing = await git(gitDir, ["for-each-ref", format, "refs/heads/backport*"]);
  const fields = listing.split("\n").flatMap((line) => (line ? [line.split("\t")] : []));
  return new Map(fields.map(([branch = "", tree, parent]) => [branch, { tree, parent }]));
}

function commentFlaws(source: Pull, targets: string[]): Flaw[] {
  const comments = source.comments.filter(isOwn).length;
  const rows = statusRows(source).map(({ target }) => target);
  if (comments > 1) return [["doubled", `${comments} comments`]];
  const hasExtraRow = rows.length > targets.filter((target) => rows.includes(target)).length;
  return hasExtraRow ? [["wrong row", `rows for ${rows.join(", ")}`]] : [];
}

function rowFlaws(outcome: Outcome | undefined, verdict: Verdict, pull: Pull | undefined): Flaw[] {
  if (!outcome || outcome.kind === "retrying") return [["lost", "no answer in the comment"]];
  if (outcome.kind === "refused" && outcome.reason === "failed") {
    return [["every attempt failed", outcome.detail]];
  }
  const isRight =
    "tree" in verdict
      ? outcome.kind === "backport" &&
        outcome.pull === pull?.number &&
        outcome.state === "open" &&
        !outcome.byHand &&
        !outcome.draft
      : outcome.kind === "conflict" && isDeepStrictEqual(outcome.paths, verdict.conflicts);
  return isRight ? [] : [["wrong row", JSON.stringify(outcome).slice(0, 200)]];
}

function pullFlaws(pulls: Pull[], target: string): Flaw[] {
  if (pulls.length > 1) return [["doubled", `${pulls.length} pull requests`]];
  const isOpen = pulls.some(({ state, base }) => state === "open" && base === target);
  return isOpen ? [] : [["lost", "no open pull request"]];
}

function tipFlaws(tip: Tip | undefined, expected: Tip): Flaw[] {
  if (!tip) return [["lost", "no branch"]];
  if (tip.tree !== expected.tree) return [["wrong tree", `${tip.tree}, not ${expected.tree}`]];
  return tip.parent === expected.parent ? [] : [["doubled", "more than one commit"]];
}

function isOwn({ author }: { author: string }): boolean {
  return author.endsWith("[bot]");
}
