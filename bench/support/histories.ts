import { resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { readGit } from "../../src/tools/demo/git.js";
import {
  dropConfiguration,
  type Graph,
  presentHistory,
  readGraph,
} from "../../src/tools/demo/history.js";
import { findGitDir, UsageError } from "../../src/tools/demo/local-repository.js";
import { borrowObjects } from "../../src/tools/sandbox/git/bare.js";
import type { Pull } from "../../src/tools/sandbox/index.js";
import { type Case, nameOf, readCases } from "./cases.js";
import { shuffled } from "./figures.js";
import { findBranchCases } from "./find-branch-cases.js";
import { findCases, type Sampling } from "./find-cases.js";
import { createJudge, git, type Judge } from "./judge.js";
import type { Rig } from "./rig.js";
import { scratchFolder } from "./scratch.js";

/** A repository, and the backports to replay from it. */
export interface History {
  name: string;
  path: string;
  cases: Case[];
  graph: Graph;
  judge: Judge;
}

export interface Input {
  repo: string;
  cases?: string;
}

interface Selection extends Omit<Sampling, "limit"> {
  limit?: number | undefined;
  /** Finds questions to release branches at their tips, and not backports to make. */
  branches?: boolean | undefined;
}

export const TARGET = "release";
const FOUND_BY_DEFAULT = 200;

/** Adds `--repo` and `--cases`, and returns the list that parsing fills with their pairs. */
export function addInputOptions(command: Command): Input[] {
  const inputs: Input[] = [];
  command
    .option("--repo <path>", "a local git repository; repeat it for several", (repo) =>
      inputs.push({ repo }),
    )
    .option(
      "--cases <file>",
      "the cases for the --repo before it, one JSON object a line",
      (cases) => {
        const last = inputs.at(-1);
        if (!last || last.cases) throw new InvalidArgumentError("Put its --repo before it.");
        last.cases = cases;
      },
    )
    .option("--seed <number>", "chooses the sample", wholeNumber, 1);
  return inputs;
}

export function wholeNumber(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number from 1 up.");
  return Number(text);
}

/** npm runs scripts in the package's folder, and says where the user was. */
export function typedPath(path: string): string {
  return resolve(process.env.INIT_CWD ?? ".", path);
}

/** From the input's file, or else found in its repository. */
export async function loadCases(input: Input, selection: Selection): Promise<Case[]> {
  const { limit, seed, since, branches } = selection;
  const path = await findGitDir(typedPath(input.repo));
  const orFail = (cases: Case[], message: string): Case[] => {
    if (cases.length === 0) throw new UsageError(message);
    return cases;
  };
  if (input.cases) {
    const cases = shuffled(await readCases(typedPath(input.cases)), seed, nameOf);
    return orFail(cases.slice(0, limit), `${input.cases} holds no case.`);
  }
  const sampling = { limit: limit ?? FOUND_BY_DEFAULT, seed, since };
  if (branches) {
    return orFail(
      await findBranchCases(path, sampling),
      `No release branch or release tag in ${input.repo} gives a case. Fetch its release branches, or give --cases.`,
    );
  }
  return orFail(
    await findCases(path, await createJudge(path), sampling),
    `No commit in ${input.repo} was picked from another with \`git cherry-pick -x\`. Fetch its release branches, or give --cases.`,
  );
}

export async function loadHistory(input: Input, selection: Selection): Promise<History> {
  const cases = await loadCases(input, selection);
  const path = await findGitDir(typedPath(input.repo));
  const judge = await createJudge(path);
  const named = cases.flatMap(({ source, onto, maintainer, siblings }) =>
    [source, onto, maintainer ?? [], siblings].flat(),
  );
  await readGit(path, ["rev-list", "--no-walk", "--quiet", ...new Set(named), "--"]).catch(
    ({ stderr }) => {
      throw new UsageError(
        `${input.repo} lacks a commit that the cases name (${String(stderr).trim()}). Fetch it first.`,
      );
    },
  );
  const tips = cases.flatMap(({ source, onto }) => [source, onto]);
  const indexed = await withIndex(path, tips);
  return { name: input.repo, path: indexed, cases, graph: await readGraph(indexed, tips), judge };
}

/** The same objects with a commit graph, without which the sandbox spends its time on history. */
async function withIndex(path: string, tips: string[]): Promise<string> {
  const indexed = scratchFolder("index");
  await git(indexed, ["init", "--quiet", "--bare"]);
  await borrowObjects(indexed, path);
  const args = ["commit-graph", "write", "--stdin-commits", "--changed-paths"];
  await git(indexed, args, tips.join("\n"));
  return indexed;
}

/** A new repository in which `source` has just merged. Gives its pull request. */
export async function stageSource(
  rig: Rig,
  { path, graph }: Pick<History, "path" | "graph">,
  source: string,
  targets: Record<string, string>,
): Promise<Pull> {
  const repo = await rig.newRepository(path);
  await repo.setBranch(repo.defaultBranch, source);
  for (const [branch, tip] of Object.entries(targets)) await repo.setBranch(branch, tip);
  const pull = await presentHistory(repo, graph, Object.keys(targets));
  await dropConfiguration(repo);
  return pull;
}
