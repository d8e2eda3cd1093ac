import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Bot } from "../../backport/common/bot.js";
import { openPass, type Session } from "../../backport/common/pass.js";
import { backportBranch } from "../../backport/pick/naming.js";
import { runPass } from "../../backport/reconcile.js";
import { type Config, DEFAULT_CONFIG } from "../../config/schema.js";
import { TransientError } from "../../github/errors.js";
import { memoryStore } from "../../state/memory-store.js";
import { RepositoryRecords } from "../../state/records.js";
import type { Fixture } from "./fixture.js";
import { poll } from "./poll.js";
import type { Workspace } from "./workspace.js";

/** The branch that the bot gives the backport to a target. */
export function branchFor(workspace: Workspace, { source }: Fixture, target: string): string {
  return backportBranch(configFor(workspace), source, target);
}

/** Runs the bot over the fixture's merge, and retries as the queue would. */
export async function runBot(workspace: Workspace, fixture: Fixture, bot: Bot): Promise<void> {
  const { repo } = workspace;
  const targets = Object.values(fixture.targets).map(({ branch }) => branch);
  for (const target of targets) workspace.branches.add(branchFor(workspace, fixture, target));

  const scratchRoot = await mkdtemp(join(tmpdir(), "backporter-doctor-"));
  const session: Session = {
    ...{ api: repo.api, cache: repo.cache, bot, scratchRoot },
    records: new RepositoryRecords(memoryStore(), repo.id),
    repositoryName: `${repo.owner}/${repo.name}`,
    log: { info() {}, warn() {} },
    events: [{ kind: "merge" }],
    lastTry: false,
    async enqueue() {},
  };
  try {
    const subject = { repositoryId: repo.id, pull: fixture.source };
    await poll(workspace.timing, async () => {
      const pass = await openPass(subject, session);
      if (!pass) throw new TransientError("GitHub does not show the pull request yet");
      // The labels are never on GitHub, where a running server could read any label as a request.
      const pull = { ...pass.pull, labels: targets.map((name) => `backport ${name}`) };
      return runPass({ ...pass, pull, config: configFor(workspace), problems: [] });
    });
  } finally {
    await rm(scratchRoot, { recursive: true, force: true, maxRetries: 2 });
  }
}

function configFor({ prefix }: Workspace): Config {
  return {
    ...DEFAULT_CONFIG,
    branch_name: prefix + DEFAULT_CONFIG.branch_name,
    add_author_as_assignee: false,
    pre_merge_check: false,
    review_check: false,
  };
}
