import { randomUUID } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { runStep } from "../../src/action/step.js";
import { statusComment, statusRows } from "../../src/tools/demo/observe.js";
import { asWorkflowEvent } from "../../src/tools/sandbox/index.js";
import { temporaryFolder } from "../support/git.js";
import { useBot } from "../support/project.js";

export const WORKFLOW = "github-actions[bot]";
export const HOUR = 3_600_000;

/** A sandbox whose events go to a workflow, until `moveToApp`. */
export function useAction() {
  const bot = useBot();
  const events = [];
  let isObserved = false;

  async function project(options = {}) {
    const { sandbox } = bot;
    if (!isObserved) sandbox.webhooks.observe((event) => events.push(event));
    isObserved = true;
    sandbox.webhooks.target = undefined;
    const { repo, configure } = await bot.project(options);
    const folder = await temporaryFolder();

    /** The events since the last call, as a runner gets them. */
    async function takeEvents() {
      await sandbox.webhooks.settled();
      return events.splice(0).flatMap((event) => asWorkflowEvent(event) ?? []);
    }

    async function variablesFor({ name, payload }, more = {}) {
      const [event, output, summary] = [1, 2, 3].map(() => join(folder, randomUUID()));
      await Promise.all([writeFile(event, payload), writeFile(output, ""), writeFile(summary, "")]);
      return {
        ...{ GITHUB_EVENT_NAME: name, GITHUB_EVENT_PATH: event, GITHUB_REPOSITORY: repo.fullName },
        ...{ GITHUB_OUTPUT: output, GITHUB_STEP_SUMMARY: summary, GITHUB_API_URL: sandbox.apiUrl },
        GITHUB_GRAPHQL_URL: `${sandbox.url}/api/graphql`,
        GITHUB_TOKEN: sandbox.workflowToken(repo.owner),
        ...more,
      };
    }

    /** Without an event, for the newest one. The others are dropped, as in a concurrency group. */
    async function run(more = {}, event = undefined) {
      const variables = await variablesFor(event ?? (await takeEvents()).at(-1), more);
      const lines = [];
      const code = await runStep(variables, { tell: (line) => lines.push(line), firstPauseMs: 2 });
      const output = await readFile(variables.GITHUB_OUTPUT, "utf8");
      const entries = [...output.matchAll(/^(\w+)(?:=(.*)|<<(.+)\n([\s\S]*?)\n\3)$/gm)];
      return {
        code,
        log: lines.join("\n"),
        summary: await readFile(variables.GITHUB_STEP_SUMMARY, "utf8"),
        outputs: Object.fromEntries(entries.map(([, name, line, , text]) => [name, line ?? text])),
      };
    }

    /** Opens a pull request and merges it. No run starts. */
    async function merge(files, options = {}) {
      const pull = await repo.openPull({ files, labels: ["backport v1"], ...options });
      await pull.merge({ method: "squash", bypassRules: true });
      return pull;
    }

    return {
      ...{ repo, configure, run, merge, takeEvents, variablesFor },
      backports: () => repo.pulls.filter(({ head }) => head.startsWith("backport-")),
      moveToApp: () => (sandbox.webhooks.target = bot.server.webhookUrl),
    };
  }

  return { bot, project };
}

export function outcomeOf(pull, target = "v1") {
  return statusRows(pull).find((row) => row.target === target)?.outcome;
}

export { statusComment };
