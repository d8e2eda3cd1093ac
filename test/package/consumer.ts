// Compiled in a project that has installed the package. It never runs.
import { Octokit as Core } from "@octokit/core";
import { Octokit as Rest } from "@octokit/rest";
import app, {
  backporter,
  type CherryPickOptions,
  type CherryPickResult,
  cherryPick,
} from "backporter";
import type { ApplicationFunction, Context, ProbotOctokit } from "probot";

export const apps: ApplicationFunction[] = [app, backporter];

const where = { owner: "acme", repo: "app", onto: "v1" };
const options: CherryPickOptions = { ...where, commits: ["3f2a9c1"], mainline: 1 };

export function withEachOctokit(
  probot: ProbotOctokit,
  context: Context<"push">,
): Promise<CherryPickResult>[] {
  return [
    cherryPick(new Core(), options),
    cherryPick(new Rest(), options),
    cherryPick(probot, options),
    cherryPick(context.octokit, context.repo({ onto: "v1", pull: 12 })),
  ];
}

export async function misuse(): Promise<string> {
  // @ts-expect-error: no Octokit
  await cherryPick({}, options);
  // @ts-expect-error: nothing to pick
  await cherryPick(new Core(), where);
  // @ts-expect-error: two things to pick
  await cherryPick(new Core(), { ...where, commits: ["3f2a9c1"], pull: 12 });
  const result = await cherryPick(new Core(), options);
  // @ts-expect-error: only one kind of result has a head
  return result.head;
}
