import { z } from "zod";
import type { LiveSetup } from "../../app/doctor.js";
import { type Finding, fail } from "../../app/finding.js";
import type { GitHubApp } from "../../app/github-app.js";
import type { Bot } from "../../backport/common/bot.js";
import { isRejection } from "../../github/errors.js";
import { ObjectCache } from "../../github/object-cache.js";
import { findRepository, type Repository } from "../../github/repository.js";
import { liveApi } from "./api.js";
import { backportChecks } from "./backport-checks.js";
import { findingOf, reasonOf } from "./check.js";
import { cleanUp } from "./clean-up.js";
import { conversationChecks } from "./conversation-checks.js";
import { featureChecks } from "./feature-checks.js";
import { writeFixture } from "./fixture.js";
import { gitChecks } from "./git-checks.js";
import { ensure, type Timing } from "./poll.js";
import { webhookCheck } from "./webhook-check.js";
import { Workspace } from "./workspace.js";

export interface LiveOptions {
  /** The scratch repository. It has a host where it was given as a URL. */
  repository: { owner: string; repo: string; host?: string | undefined };
  /** Shown what will be written. Nothing is, unless this gives true. */
  confirm(plan: string): Promise<boolean>;
  /** Told of each step as it begins. */
  onProgress?(step: string): void;
  /** Ends the checks. The clean-up still runs. */
  signal?: AbortSignal;
  /** For tests. Every wait for GitHub is a multiple of it. */
  firstPauseMs?: number;
}

const CHECK = "live";

/** Tries the bot, and what it assumes of GitHub, in a repository. */
export async function checkLive(
  app: GitHubApp,
  setup: LiveSetup,
  options: LiveOptions,
): Promise<Finding[]> {
  const { repository, signal, firstPauseMs = 1000 } = options;
  const timing = { firstPauseMs, signal };
  const bot = await app.identify();
  const { installation, repo } = await findScratchRepository(app, repository, timing);
  const workspace = new Workspace(repo, timing);
  if (!(await options.confirm(planFor(workspace, bot)))) {
    return [fail(CHECK, "Nothing was written. Confirm in a terminal, or add --yes.")];
  }

  const findings: Finding[] = [];
  try {
    for await (const finding of runChecks(workspace, app, setup, options)) findings.push(finding);
  } catch (error) {
    const cause = `The branches and the pull request to check with could not be made. ${reasonOf(error)}`;
    findings.push(fail(CHECK, signal?.aborted ? "Interrupted before every check had run." : cause));
  }
  options.onProgress?.("Cleaning up");
  const api = liveApi(app, installation, { firstPauseMs });
  return [...findings, await cleanUp(workspace, { ...repo, api })];
}

async function* runChecks(
  workspace: Workspace,
  app: GitHubApp,
  { signer, hasWebhookProxy }: LiveSetup,
  { onProgress, signal }: LiveOptions,
): AsyncGenerator<Finding> {
  onProgress?.("Writing branches and merging a pull request");
  const fixture = await writeFixture(workspace);
  const bot = await app.identify();
  const checks = [
    ...backportChecks(workspace, fixture, bot),
    ...gitChecks(workspace, fixture),
    ...conversationChecks(workspace, fixture),
    ...featureChecks(workspace, fixture, { ...bot, signer }),
    webhookCheck(workspace, fixture, app.api, hasWebhookProxy),
  ];
  for (const check of checks) {
    onProgress?.(`Checking ${check.name}`);
    const finding = await findingOf(check);
    // A check that was cut short says nothing of GitHub.
    signal?.throwIfAborted();
    yield finding;
  }
}

async function findScratchRepository(
  app: GitHubApp,
  { owner, repo: name, host }: LiveOptions["repository"],
  timing: Timing,
): Promise<{ installation: number; repo: Repository }> {
  const fullName = `${owner}/${name}`;
  const unseen = `The App cannot see ${fullName}. Check the name, and install the App there.`;
  const { id: installation } = await app.api
    .read(
      "GET /repos/{owner}/{repo}/installation",
      { owner, repo: name },
      z.object({ id: z.number() }),
    )
    .catch((error: unknown) => {
      throw isRejection(error, 404) ? new Error(unseen) : error;
    });
  const connection = { api: liveApi(app, installation, timing), cache: new ObjectCache() };
  const repo = await findRepository(connection, owner, name);
  ensure(repo, unseen);
  const home = new URL(repo.url).host;
  const isSameHost = host === undefined || host.replace(/^www\./, "") === home;
  ensure(isSameHost, `That URL is on ${host}, but the App is on ${home}.`);
  ensure(!repo.isArchived, `${fullName} is archived. Name a repository that can be written.`);
  ensure(
    repo.defaultBranch,
    `${fullName} is empty, and GitHub's API needs a first commit. Add one.`,
  );
  return { installation, repo };
}

function planFor({ repo, prefix, label }: Workspace, { slug }: Bot): string {
  return [
    `As ${slug}[bot], this will write to ${repo.url}:`,
    `  - 7 branches under ${prefix}, with a history of their own`,
    "  - 4 pull requests between those branches, with 3 comments; it merges one",
    "  - a check run on one of their commits",
    `  - the label ${label}`,
    "It then deletes the branches and the label, and closes the pull requests.",
    "Closed pull requests cannot be deleted, and whoever watches the repository is told of them.",
  ].join("\n");
}
