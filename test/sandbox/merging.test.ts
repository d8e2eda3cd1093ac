import { expect, it } from "vitest";
import type { Ruleset, WebhookEvent } from "../../src/tools/sandbox/index.js";
import { at, git, refusal, setup } from "./setup.js";

/** An open pull request into a `main` that has these rules. */
async function withRules(ruleset: Partial<Ruleset>, fromFork = false) {
  const scene = await setup();
  const { sandbox, repo, bot, ask } = scene;
  const pull = await repo.openPull({ files: { x: "x" }, fromFork });
  repo.settings.rulesets = [{ pattern: "main", rules: [], ...ruleset }];
  repo.settings.autoMergeAllowed = true;
  const events: WebhookEvent[] = [];
  sandbox.webhooks.observe((event) => event.name !== "push" && events.push(event));
  const mutate = (name: string, key = "pullRequestId") =>
    bot.graphql(`mutation { ${name}(input: { ${key}: "${pull.nodeId}" }) { clientMutationId } }`);
  const report = (head_sha: string, conclusion: "success" | "neutral" | "skipped" | "failure") =>
    bot.checks.create({ ...at, name: "CI", head_sha, conclusion });
  const queueState = async () =>
    (
      await ask(`pullRequest(number: 1) {
      autoMergeRequest { enabledBy { login } } isInMergeQueue mergeQueueEntry { enqueuer { login } }
    }`)
    ).pullRequest;
  const heard = () => events.map(({ name, action }) => `${name}.${action}`);
  return { ...scene, pull, events, heard, mutate, report, queueState };
}

const QUEUED = {
  autoMergeRequest: null,
  isInMergeQueue: true,
  mergeQueueEntry: { enqueuer: { login: "backporter" } },
};

it("queues a ready pull request, holds its branch, and lets only a dequeue take it out", async () => {
  const { repo, root, bot, pull, heard, mutate, queueState } = await withRules({
    rules: ["merge_queue"],
  });
  repo.settings.mergeState = "clean";
  await mutate("enablePullRequestAutoMerge");
  await mutate("disablePullRequestAutoMerge");
  expect(await queueState()).toEqual(QUEUED);
  expect(repo.branches()).toContain(`gh-readonly-queue/main/pr-1-${root}`);
  const sha = await repo.commit({ parents: [pull.head], files: { y: "y" } });
  const move = () => refusal(bot.git.updateRef({ ...at, ref: `heads/${pull.head}`, sha }));
  expect(await move()).toMatch(/^422/);
  await expect(pull.push({ files: { z: "z" } })).rejects.toThrow("queued");

  await mutate("dequeuePullRequest", "id");
  expect(await queueState()).toEqual({ ...QUEUED, isInMergeQueue: false, mergeQueueEntry: null });
  expect(repo.branches().sort()).toEqual([pull.head, "main"].sort());
  expect(heard()).toEqual([
    "pull_request.enqueued",
    "merge_group.checks_requested",
    "pull_request.dequeued",
  ]);
  expect(await move()).toBe("accepted");
});

it("moves auto-merge to the queue, and merges once the group has its checks", async () => {
  const { repo, pull, events, mutate, report, queueState } = await withRules({
    rules: ["merge_queue"],
    requiredChecks: ["CI"],
  });
  repo.settings.mergeState = "clean";
  await mutate("enablePullRequestAutoMerge");
  await expect(pull.enqueue()).rejects.toThrow("CI");
  await report(pull.headSha, "success");
  const first = await pull.enqueue();
  expect([await queueState(), pull.groupBlockers()]).toEqual([QUEUED, ["CI"]]);

  await report(first.headSha, "success");
  const tip = await repo.commit({ files: { y: "y" } });
  await expect(pull.mergeFromQueue()).rejects.toThrow("CI");
  const { head_sha, base_sha } = JSON.parse(events.at(-1)?.body ?? "").merge_group;
  await report(head_sha, "success");
  await pull.mergeFromQueue();
  expect([base_sha, repo.branch("main"), pull.mergeCommit, pull.queueEntry]).toEqual([
    tip,
    head_sha,
    head_sha,
    null,
  ]);
  expect(git(repo.gitDir, "diff", "--name-only", tip, "main")).toBe("x");
});

it("tells of a merge group only with the permission for merge queues", async () => {
  const { repo, pull, heard } = await withRules({ rules: ["merge_queue"] });
  repo.installation.setPermissions({ merge_queues: undefined });
  await pull.enqueue();
  pull.close();
  expect(heard()).toEqual(["enqueued", "dequeued", "closed"].map((each) => `pull_request.${each}`));
});

it("blocks a merge while a required check is absent or failed", async () => {
  const { bot, pull, report } = await withRules({ requiredChecks: ["CI"] });
  expect((await bot.repos.getBranchRules({ ...at, branch: "main" })).data).toMatchObject([
    { type: "required_status_checks", parameters: { required_status_checks: [{ context: "CI" }] } },
  ]);
  await expect(pull.merge()).rejects.toThrow("CI");
  const blockers = [];
  for (const conclusion of ["success", "neutral", "skipped", "failure"] as const) {
    await report(pull.headSha, conclusion);
    blockers.push(await pull.blockers());
  }
  expect(blockers).toEqual([[], [], [], ["CI"]]);
  await pull.merge({ bypassRules: true });
});

it("blocks an unsigned commit, and any rebase, under a signature rule", async () => {
  const { repo, root, bot, pull, treeOf } = await withRules({ rules: ["required_signatures"] });
  await expect(pull.merge()).rejects.toThrow("required_signatures");
  const signed = await bot.git.createCommit({
    ...at,
    message: "Signed",
    tree: treeOf(pull.head),
    parents: [root],
  });
  await repo.setBranch(pull.head, signed.data.sha);
  await expect(pull.merge({ method: "rebase" })).rejects.toThrow("required_signatures");
  await pull.merge();
});

it("refuses auto-merge to whoever may not push to the base", async () => {
  const { sandbox, repo, pull, mutate } = await withRules({});
  repo.settings.pushRestrictions = { main: ["maintainer"] };
  await expect(mutate("enablePullRequestAutoMerge")).rejects.toThrow(
    "User is not authorized for this protected branch",
  );
  repo.settings.pushRestrictions = { main: [sandbox.app.botLogin] };
  await mutate("enablePullRequestAutoMerge");
  expect(pull.autoMerge).not.toBeNull();
});

it.each([false, true])("sends re-runs to an App with Checks write (fork: %s)", async (fromFork) => {
  const { sandbox, repo, pull, events, report, ask } = await withRules({}, fromFork);
  await report(pull.headSha, "failure");
  const rerun = async () => {
    for (const run of repo.checkRuns) sandbox.webhooks.rerunCheck(repo, run);
    await sandbox.webhooks.rerunSuite(repo, pull.headSha);
  };
  await rerun();
  repo.installation.setPermissions({ checks: "read" });
  await rerun();
  const named = fromFork ? [] : [{ number: 1 }];
  const subject = { head_sha: pull.headSha, pull_requests: named };
  expect(events.map(({ body }) => JSON.parse(body))).toMatchObject([
    { action: "rerequested", check_run: subject },
    { action: "rerequested", check_suite: subject },
  ]);

  // Only the list of open pull requests finds a fork's by its head commit.
  expect(
    await ask(`pullRequests(states: [OPEN], first: 9) { nodes { headRefOid } }
      object(oid: "${pull.headSha}") { ... on Commit { associatedPullRequests(first: 9) { nodes { number } } } }`),
  ).toEqual({
    pullRequests: { nodes: [{ headRefOid: pull.headSha }] },
    object: { associatedPullRequests: { nodes: named } },
  });
});
