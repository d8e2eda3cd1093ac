import { Octokit } from "@octokit/rest";
import { expect } from "vitest";
import { cherryPick } from "../../src/index.js";
import { runCommand } from "../cli/support.js";
import { BOT, statusOf } from "./project.js";

/** The configuration under which `expectEverywhere` has labels and a dashboard to read. */
export const EVERY_FRONT_END = "dashboard: true\nstatus_labels: true\n";

/**
 * Asks each front end whether v1 has the change, and expects the same answer from all.
 * Gives the entry of `status --json`.
 */
export async function expectEverywhere(bot, pull, state) {
  const { sandbox } = bot;
  const { repo } = pull;
  await bot.settled();
  const json = async (...args) => {
    const { code, stdout } = await runCommand(sandbox, [...args, "--json"]);
    return { code, ...JSON.parse(stdout) };
  };
  const status = await json("status", repo.fullName, "--check", "--branch", "v1");
  const entry = status.backports.find((one) => one.pull === pull.number);
  const [picked] = (await json("pick", repo.fullName, `#${pull.number}`, "-n", "--to", "v1"))
    .results;
  const octokit = new Octokit({ auth: sandbox.userToken("maintainer"), baseUrl: sandbox.apiUrl });
  const where = { owner: repo.owner, repo: repo.name, pull: pull.number, onto: "v1" };
  const dashboard = repo.issues.find(({ author }) => author === BOT).body;

  const isDone = ["merged", "already-present", "accepted"].includes(state);
  expect({
    state: entry.state,
    comment: /^\| `v1` \| ✅/m.test(statusOf(pull)),
    label: pull.labels.includes("backport-done/v1"),
    dashboard: /^\| `v1` \| \S+ Ready/m.test(dashboard),
    gate: status.code === 0,
    pick: picked.kind === "already-present" || picked.state === "merged",
    library: (await cherryPick(octokit, where)).kind === "already-present",
  }).toEqual({
    state,
    ...{ comment: isDone, label: isDone, dashboard: isDone },
    ...{ gate: isDone, pick: isDone, library: isDone },
  });
  if (!isDone) expect(statusOf(pull)).not.toMatch(/Nothing is left|no pull request is needed/);
  return entry;
}
