import type { RepositoryName } from "../../src/merge/follow-ups/references.js";
import { readGit } from "../../src/tools/demo/git.js";
import { findGitDir, UsageError } from "../../src/tools/demo/local-repository.js";
import { typedPath } from "../support/histories.js";
import { findDefaultTip } from "../support/release-tips.js";
import { type MainLine, readMainLine } from "./main-line.js";

export interface ProjectOptions {
  repo: string;
  branch: string[];
  main?: string;
  github?: string;
}

export interface Project {
  path: string;
  repository: RepositoryName;
  main: MainLine;
  /** By the branch's name. */
  tips: Map<string, string>;
}

export async function openProject(options: ProjectOptions): Promise<Project> {
  const path = await findGitDir(typedPath(options.repo));
  const tips = new Map<string, string>();
  for (const name of options.branch) tips.set(name, await tipOf(path, name));
  const mainTip = options.main ? await tipOf(path, options.main) : await findDefaultTip(path);
  if (!mainTip || [...tips.values()].includes(mainTip)) {
    throw new UsageError("The default branch is unclear. Name it with --main.");
  }
  const repository = await nameOn(path, options.github);
  return { path, repository, tips, main: await readMainLine(path, mainTip) };
}

async function tipOf(path: string, name: string): Promise<string> {
  const resolve = (ref: string): Promise<string> =>
    readGit(path, ["rev-parse", "--verify", "--end-of-options", `${ref}^{commit}`]);
  return resolve(name)
    .catch(() => resolve(`origin/${name}`))
    .catch(() => {
      throw new UsageError(`The repository has no branch ${name}. Fetch it first.`);
    });
}

async function nameOn(path: string, github: string | undefined): Promise<RepositoryName> {
  const origin = await readGit(path, ["config", "remote.origin.url"]).catch(() => "");
  const fullName = github ?? /github\.com[:/](.+?)(?:\.git)?\/?$/.exec(origin)?.[1] ?? "";
  const [, owner, name] = /^([\w.-]+)\/([\w.-]+)$/.exec(fullName) ?? [];
  if (!owner || !name) {
    throw new UsageError("Links need the project's name on GitHub. Give --github OWNER/NAME.");
  }
  return { url: `https://github.com/${owner}/${name}`, owner, name };
}
