import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CATCH_UP_MS } from "../backport/common/missed-events.js";
import { SettingsError } from "../config/environment-error.js";
import { SlowPatternError } from "../config/labels.js";
import { DEFAULT_CONFIG } from "../config/schema.js";
import { openSigner } from "../config/signing-key.js";
import type { ApiHooks } from "../github/api.js";
import { NO_PERMISSION } from "../github/errors.js";
import { ObjectCache } from "../github/object-cache.js";
import { gitProblem } from "../merge/git-version.js";
import { createResolver } from "../merge/resolver/resolver.js";
import { waitOutRateLimits } from "../queue/backoff.js";
import { nameOf, openConfiguredRepository } from "../standalone/repositories.js";
import { memoryStore } from "../state/memory-store.js";
import { Agenda } from "./agenda.js";
import { catchUp } from "./catch-up.js";
import { runPasses, withRetries } from "./passes.js";
import { Results } from "./results.js";
import type { ActionSettings } from "./settings.js";
import { signIn } from "./sign-in.js";
import { RunRecords } from "./watches.js";

export interface RunOptions {
  tell(line: string): void;
  /** For tests and benchmarks. */
  firstPauseMs?: number;
}

const LONGEST_RATE_LIMIT_MS = 5 * 60_000;

/** The bot for one run of a workflow. A failure is among the results, beside what was done before it. */
export async function runAction(settings: ActionSettings, options: RunOptions): Promise<Results> {
  const results = new Results(settings.event.subject?.pull);
  const scratchRoot = await mkdtemp(join(tmpdir(), "backporter-action-"));
  try {
    await work(settings, { firstPauseMs: 1000, ...options, scratchRoot }, results);
  } catch (error) {
    results.failures.push({ error });
  } finally {
    await rm(scratchRoot, { recursive: true, force: true, maxRetries: 2 });
  }
  return results;
}

async function work(
  settings: ActionSettings,
  { tell, firstPauseMs, scratchRoot }: Required<RunOptions> & { scratchRoot: string },
  results: Results,
): Promise<void> {
  const { event, graphqlUrl, signing, resolver } = settings;
  const problem = await gitProblem();
  if (problem) throw new SettingsError(problem);
  const signer = signing && (await openSigner(signing));

  let writes = 0;
  const patience = waitOutRateLimits(tell, LONGEST_RATE_LIMIT_MS);
  const hooks: ApiHooks = {
    ...{ ...patience, graphqlUrl, longestPauseMs: firstPauseMs },
    beforeRequest(kind) {
      if (kind === "write") writes++;
      return patience.beforeRequest(kind);
    },
    onFailedRead({ message, place: [route = "POST /graphql"] }) {
      if (NO_PERMISSION.test(message)) results.refusedRoutes.add(String(route));
    },
  };
  const cache = new ObjectCache();
  const { api, ...signedIn } = await withRetries(firstPauseMs, () => signIn(settings, hooks));
  const bot = { ...signedIn.bot, signer };
  const { repo, config } = await withRetries(firstPauseMs, () =>
    // The passes report a broken configuration.
    openConfiguredRepository({ api, cache }, event.repository, DEFAULT_CONFIG),
  );
  results.context = { bot, config, url: repo.url };
  const records = new RunRecords(memoryStore(), repo.id);

  const agenda = new Agenda(Math.max(event.at, Date.now()) - CATCH_UP_MS);
  const project = { repo, config, bot, records, scratchRoot };
  // The event's own pull request gets its pass even if this fails.
  await withRetries(firstPauseMs, () => catchUp(project, event, agenda)).catch((error: unknown) => {
    if (!(error instanceof SlowPatternError)) results.failures.push({ error });
  });
  if (event.subject) {
    agenda.add(event.subject.pull, event.subject.event);
    agenda.addMissed(event.subject.pull);
  }

  const failures = await runPasses(
    {
      ...{ api, cache, bot, records, scratchRoot, firstPauseMs },
      repositoryId: repo.id,
      repositoryName: nameOf(repo),
      resolver: resolver && createResolver(resolver, tell),
      log: { info: (_, line) => tell(line), warn: (_, line) => results.warnings.add(line) },
      countWrites: () => writes,
      observerOf: (pull) => results.observerOf(pull),
    },
    agenda,
  );
  for (const [pull, error] of failures) results.failures.push({ pull, error });
}
