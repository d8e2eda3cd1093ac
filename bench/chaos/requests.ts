import { setTimeout as sleep } from "node:timers/promises";
import { statusRows } from "../../src/tools/demo/observe.js";
import type { Pull, Repository, Sandbox } from "../../src/tools/sandbox/index.js";
import { Random } from "./random.js";

/** A source pull request to come. It changes a file of its own, which every target has edited. */
export interface Plan {
  repo: Repository;
  path: string;
  way: (typeof WAYS)[number];
  method: (typeof METHODS)[number];
  targets: string[];
  /** The target whose edit is on the same line. */
  conflictsOn: string | undefined;
}

export interface Request {
  source: Pull;
  targets: string[];
}

const WAYS = ["label before the merge", "label after the merge", "command"] as const;
const METHODS = ["squash", "rebase", "merge"] as const;
const BRANCHES = ["v1", "v2", "v3"] as const;
const INSTALLATIONS = 5;
const PULLS_A_REPOSITORY = 50;
const CONFLICT_PERCENT = 15;
const FIXED_LINE = 10;
/** Lets the merge's own pass end, so that the request hangs on its one webhook. */
const ASK_AFTER_MS = 1000;

/** Makes the repositories, and gives the plans in the order to carry them out. */
export async function planRequests(sandbox: Sandbox, count: number, seed: number): Promise<Plan[]> {
  const random = new Random(seed, "requests");
  const repositories = Math.max(INSTALLATIONS + 1, Math.ceil(count / PULLS_A_REPOSITORY));
  const plans: Plan[] = [];
  for (let first = 0; first < Math.min(repositories, count); first++) {
    const owner = `team-${first % INSTALLATIONS}`;
    const repo = await sandbox.createRepository({ owner, name: `project-${first}` });
    for (let index = first; index < count; index += repositories) {
      const targets = BRANCHES.slice(-random.oneOf([1, 1, 1, 1, 1, 1, 2, 3]));
      plans[index] = {
        repo,
        path: `module-${index % 7}/file-${index}.txt`,
        way: random.oneOf(WAYS),
        method: random.oneOf(METHODS),
        targets,
        conflictsOn: random.chance(CONFLICT_PERCENT) ? targets[0] : undefined,
      };
    }
    await cutBranches(
      repo,
      plans.filter((plan) => plan.repo === repo),
    );
  }
  return plans;
}

/** Resolves once the pull request is merged. Asking may come later: `asked` waits for that. */
export async function makeRequest(plan: Plan): Promise<Request & { asked: Promise<void> }> {
  const { repo, path, way, method, targets } = plan;
  const labels = targets.map((target) => `backport ${target}`);
  const source = await repo.openPull({
    title: `Fix ${path}`,
    files: { [path]: contents(path, FIXED_LINE, "the fix") },
    labels: way === "label before the merge" ? labels : [],
  });
  await source.merge({ method });
  const asked = sleep(ASK_AFTER_MS).then(() => {
    if (way === "command") source.comment(`/backport ${targets.join(" ")}`);
    if (way === "label after the merge") for (const label of labels) source.label(label);
  });
  return { source, targets, asked };
}

export function isAnswered({ source, targets }: Request): boolean {
  const rows = statusRows(source).filter(({ outcome }) => outcome.kind !== "retrying");
  return targets.every((target) => rows.some((row) => row.target === target));
}

async function cutBranches(repo: Repository, plans: Plan[]): Promise<void> {
  await repo.commit({ files: plans.map(({ path }) => [path, contents(path)] as const) });
  for (const branch of BRANCHES) {
    const files = plans.map(({ path, conflictsOn }) => {
      const line = conflictsOn === branch ? FIXED_LINE : 1;
      return [path, contents(path, line, `only on ${branch}`)] as const;
    });
    await repo.commit({ branch, files });
  }
}

function contents(path: string, editedLine?: number, edit?: string): string {
  const line = (number: number): string =>
    number === editedLine ? `${edit}\n` : `line ${number} of ${path}\n`;
  return Array.from({ length: 20 }, (_, index) => line(index + 1)).join("");
}
