import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { ASSUMPTIONS, rateLimited } from "../../src/tools/sandbox/index.js";
import { makeKey, makeSshKey, SIGNER } from "../support/signing.js";
import { problemsIn, useSandbox } from "./live-support.js";
import { ENVIRONMENT, serverForTest } from "./support.js";

const world = useSandbox();

const like = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const refusal = (status, message) => ({ status, body: { message } });
const named = (repo, end) => repo.branches().find((name) => name.endsWith(end));

/** The fault for the nth request that matches. */
function onNth(nth, matches, fault) {
  let seen = 0;
  world.sandbox.faults.once((request) => matches(request) && ++seen === nth, fault);
}

const MEDDLING_CONFIG = `label_pattern: (.*)
branches: { ".*": v1 }
branch_name: elsewhere-\${pull_number}-\${target_branch}
allowed_target_branches: [v1]
auto_merge: squash
status_labels: true
on_conflict: draft
add_labels: [backported]
add_assignees: [maintainer]
add_reviewers: [maintainer]
`;

it("passes every line, writes what it announced, and leaves the rest alone", async () => {
  const { repo, run, expectUnchanged } = await world.scratch({
    files: { ".github/backport.yml": MEDDLING_CONFIG },
    settings: { autoMergeAllowed: true },
  });
  const [branches, labels] = [new Set(), new Set()];
  world.sandbox.faults.hook = ({ route, body }) => {
    if (route.endsWith("/git/refs")) branches.add(body.ref);
    if (route.endsWith("/labels")) labels.add(...body.labels);
  };
  let plan = "";
  const findings = await run({
    async confirm(text) {
      plan = text;
      return world.sandbox.requests.writes.length === 0;
    },
  });

  expect(problemsIn(findings)).toEqual([]);
  expectUnchanged();
  const pulls = repo.pulls.slice(1);
  const comments = pulls.flatMap((pull) => pull.comments);
  const [, prefix] = /under (\S+),/.exec(plan);
  expect(plan).toContain(`${branches.size} branches`);
  expect(plan).toMatch(
    `${pulls.length} pull requests between those branches, with ${comments.length}`,
  );
  expect([plan.includes("a check run"), repo.checkRuns.length]).toEqual([true, 1]);
  expect(plan).toContain(`the label ${[...labels]}\n`);
  expect([...branches].filter((ref) => !ref.startsWith(`refs/heads/${prefix}`))).toEqual([]);
  expect(pulls.map(({ merged }) => merged)).toEqual([true, false, false, false]);
  expect(pulls.flatMap((pull) => [...pull.assignees, ...pull.reviewers])).toEqual([]);
  expect([...pulls, ...comments].filter(({ body }) => body.includes("@"))).toEqual([]);
  expect(world.sandbox.requests.log.map(({ operation }) => operation)).not.toContain("AutoMerge");
  expect(world.sandbox.requests.writes.length).toBeLessThanOrEqual(60);
  expect(findings.at(-1).message).toMatch(/closed: #2, #3, #4, #5\.$/);
});

it("has a line for each assumption on the architecture page, and no other", async () => {
  const page = readFileSync(new URL("../../docs/architecture.md", import.meta.url), "utf8");
  const rows = page.split("## The sandbox")[1].matchAll(/^\| `([\w-]+)` \|/gm);
  const listed = [...rows].map(([, name]) => name);
  const lines = (await (await world.scratch()).run()).map(({ check }) => check);
  expect(lines).toEqual(["clean-backport", "conflict", ...listed, "clean-up"]);
  expect(listed).toEqual(expect.arrayContaining([...ASSUMPTIONS]));
  expect(new Set(BREAKS.map(([line]) => line))).toEqual(new Set(listed));
});

const isMove = ({ operation }) => operation === "MoveBranch";
const PRETENDED = { status: 200, body: { data: { updateRefs: { clientMutationId: null } } } };
const UNSIGNED = {
  status: 200,
  body: { sha: "1".repeat(40), verification: { reason: "unsigned", payload: null } },
};
const set = (switches) => (faults) => Object.assign(faults, switches);

const BREAKS = [
  ...ASSUMPTIONS.map((name) => [name, "broken", (faults) => faults.brokenAssumptions.add(name)]),
  ["cross-references", "hidden", set({ crossReferencesHidden: true })],
  ["bot-login", "spelled otherwise", set({ botLoginsPrefixed: true })],
  ["bot-committer", "replaced when signed", set({ committerReplaced: "signed" })],
  ["bot-committer", "replaced when named", set({ committerReplaced: "unsigned" })],
  ["commit-offset", "lost", set({ commitOffsetsKept: false })],
  ["update-refs", "accepting an outdated tip", () => onNth(2, isMove, PRETENDED)],
  ["update-refs", "not deleting", () => onNth(3, isMove, PRETENDED)],
  ["check-runs", "refused", (faults) => faults.once("POST /check-runs", refusal(403, "No"))],
  [
    "check-runs",
    "not stored",
    (faults) => faults.once("POST /check-runs", { status: 201, body: {} }),
  ],
  [
    "check-runs",
    "not changed",
    (faults) => faults.once("PATCH /{check_run_id}", { status: 200, body: {} }),
  ],
  ["drafts", "not made ready", (faults) => faults.once("MarkReady", PRETENDED)],
  ["drafts", "not converted", (faults) => faults.once("ConvertToDraft", PRETENDED)],
  ["signed-commit", "unsigned", (faults) => faults.once("GET /git/commits/{commit_sha}", UNSIGNED)],
  ["webhook", "refused", () => Object.assign(world, { webhookStatus: 400 })],
  [
    "submodule-entry",
    "refused",
    (faults) =>
      faults.once(
        ({ body }) => body?.tree?.[0].type === "commit",
        refusal(422, "Invalid tree info"),
      ),
  ],
];

it.each(BREAKS)("reports only %s when it is %s", async (line, _, breakIt) => {
  const { run, expectUnchanged } = await world.scratch();
  breakIt(world.sandbox.faults);
  const status = ["commit-offset", "check-runs", "signed-commit"].includes(line) ? "warn" : "fail";
  expect(problemsIn(await run())).toEqual(like(`^${status} ${line}: .+\\. Affects .+\\.$`));
  expectUnchanged();
});

it.each([
  [
    "no server answers",
    /^warn webhook: Not checked: no server is running/,
    ({ webhooks }) => (webhooks.target = () => ""),
  ],
  [
    "nothing is delivered",
    /^warn webhook: Not checked: .*no delivery/,
    ({ webhooks }) => (webhooks.target = undefined),
  ],
  [
    "a proxy answers for the server",
    /^warn webhook: Not checked: WEBHOOK_PROXY_URL/,
    (_, { env }) => (env.WEBHOOK_PROXY_URL = "http://127.0.0.1:1/channel"),
  ],
  [
    "there are no drafts",
    /^warn drafts: Not checked/,
    (_, { repo }) => (repo.settings.draftsSupported = false),
  ],
])("says what it skipped where %s", async (_, line, arrange) => {
  const scratch = await world.scratch();
  arrange(world.sandbox, scratch);
  expect(problemsIn(await scratch.run())).toEqual(like(line));
});

it.each([
  ["gpgKeys", makeKey],
  ["sshSigningKeys", makeSshKey],
])("signs with the operator's key, and fails until it is among GitHub's %s", async (list, make) => {
  const { env, run } = await world.scratch();
  const { privateKey, publicKey } = await make();
  env.SIGNING_KEY = privateKey;
  const account = Object.assign(world.sandbox.user("release"), { email: SIGNER.email });
  expect(problemsIn(await run())).toEqual(like(/^fail signed-commit: .*Add the public key/));
  account[list].push(publicKey);
  expect(problemsIn(await run())).toEqual([]);
});

it("does not vouch for the order within a second that it has not seen", async () => {
  const { run } = await world.scratch();
  world.sandbox.faults.hook = () => void world.sandbox.advanceClock(1000);
  expect(problemsIn(await run())).toEqual(like(/^warn timeline-order: Not checked/));
});

describe("the bot's own lines", () => {
  const unchecked = [/^warn bot-login: Not checked/, /^warn bot-committer: Not checked/];

  it("names the rule that forbids the backport", async () => {
    const rulesets = [{ pattern: "*/backport-*/*", rules: ["creation"] }];
    const { run, expectUnchanged } = await world.scratch({ settings: { rulesets } });
    expect(problemsIn(await run())).toEqual(
      like(/^fail clean-backport: The rule "creation" in ruleset 1 .*forbids/, ...unchecked),
    );
    expectUnchanged();
  });

  it("fails a backport that holds anything else", async () => {
    const { repo, run } = await world.scratch();
    const push = () => repo.pulls.at(-1).push({ files: { "more.txt": "more\n" } });
    world.sandbox.faults.once("POST /comments", { run: push });
    expect(problemsIn(await run())).toEqual(
      like(/^fail clean-backport: .*git would/, ...unchecked),
    );
  });

  it("fails a conflict that applies, and removes its backport too", async () => {
    const { repo, run, expectUnchanged } = await world.scratch();
    const reset = () => repo.setBranch(named(repo, "/conflict"), named(repo, "/clean"));
    world.sandbox.faults.once("PUT /merge", { run: reset });
    expect(problemsIn(await run())).toEqual(like(/^fail conflict: .*result was "backport"/));
    expectUnchanged();
  });

  it("gives GitHub's words when the pass fails", async () => {
    const { run, expectUnchanged } = await world.scratch();
    world.sandbox.faults.once("POST /comments", refusal(422, "No comments\ntoday"));
    expect(problemsIn(await run())).toEqual(
      like(/^fail clean-backport: No comments today\./, /^fail conflict: No comm/, ...unchecked),
    );
    expectUnchanged();
  });
});

it("passes through stale reads, a rate limit and lost answers, with only rebasing allowed", async () => {
  const { repo, run, expectUnchanged } = await world.scratch({
    settings: { mergeMethods: ["rebase"] },
  });
  const { faults } = world.sandbox;
  faults.newRefsHiddenFor = 2;
  faults.once("POST /git/trees", rateLimited({ limit: "secondary", status: 403, seconds: 0 }));
  faults.once(({ body }) => body?.merge_method === "rebase", { when: "after", reset: true });
  const hide = () => {
    repo.notFoundFor = 2;
  };
  faults.once("POST /comments", { when: "after", run: hide });
  faults.once("POST /reactions", { when: "after", run: hide });
  expect(problemsIn(await run())).toEqual([]);
  expectUnchanged();
});

it.each([
  ["reads every label as a request", MEDDLING_CONFIG],
  ["is broken", "branches: ["],
])("gives a running server nothing to do, where the configuration %s", async (_, config) => {
  const { sandbox } = world;
  const { repo, env, run, expectUnchanged } = await world.scratch({
    files: { ".github/backport.yml": config },
  });
  const server = await serverForTest({}, env);
  await sandbox.webhooks.settled();
  const serverWrites = [];
  // The merge's webhook can come at any time, so it comes again before each later write.
  async function deliverClosings() {
    const before = sandbox.requests.writes.length;
    sandbox.faults.hook = undefined;
    sandbox.webhooks.target = server.webhookUrl;
    for (const pull of repo.pulls.filter(({ state }) => state === "closed")) {
      pull.announce("closed", sandbox.app.botLogin);
    }
    await sandbox.webhooks.settled();
    await server.idle();
    sandbox.webhooks.target = undefined;
    serverWrites.push(...sandbox.requests.writes.slice(before));
    sandbox.faults.hook = hook;
  }
  const hook = ({ kind, route }) =>
    kind === "write" && !route.includes("/git/") ? { run: deliverClosings } : undefined;
  sandbox.faults.hook = hook;

  const problems = problemsIn(await run());
  await deliverClosings();
  expect(
    sandbox.webhooks.deliveries.filter(({ status }) => status === "OK").length,
  ).toBeGreaterThan(5);
  expect(server.logs.filter(({ msg }) => msg === "Job done")).toEqual([]);
  expect(serverWrites).toEqual([]);
  expect(problems.filter((line) => !line.startsWith("warn timeline-order"))).toEqual([]);
  expectUnchanged();
});

describe("the clean-up", () => {
  it("removes a pull request and branches whose making failed half way", async () => {
    const { run, expectUnchanged } = await world.scratch();
    world.sandbox.faults.once("POST /pulls", { when: "after", status: 502 });
    const findings = await run();
    expect(problemsIn(findings)).toEqual(like(/^fail live: .*could not be made.*502/));
    expect(findings.at(-1).message).toMatch(/closed: #2\.$/);
    expectUnchanged();
  });

  it.each([
    ["the first branch", 1, "/git/refs"],
    ["the backport's branch", 5, "/git/refs"],
    ["the backport", 2, "/pulls"],
    ["the label", 1, "/labels"],
  ])("follows an abort while %s is written", async (_, nth, end) => {
    const { run, expectUnchanged } = await world.scratch();
    const interruption = new AbortController();
    onNth(nth, ({ route }) => route.endsWith(end), { run: () => interruption.abort() });
    const findings = await run({ signal: interruption.signal });
    expect(problemsIn(findings)).toEqual(like(/^fail live: Interrupted/));
    expectUnchanged();
  });

  it("deletes its branches though GraphQL has stopped answering", async () => {
    const { run, expectUnchanged } = await world.scratch();
    const { faults } = world.sandbox;
    const stop = () => {
      faults.hook = ({ route }) => (route === "POST /graphql" ? refusal(422, "No") : undefined);
    };
    faults.once("POST /pulls", { run: stop });
    expect(problemsIn(await run())).toEqual(like(/^fail live: /, /^fail clean-up: No\. Close/));
    expectUnchanged();
  });

  it("removes what it may, and says what is left", async () => {
    const rulesets = [{ pattern: "*/clean", rules: ["deletion"] }];
    const { repo, run, expectUnchanged } = await world.scratch({ settings: { rulesets } });
    const problems = problemsIn(await run());
    const left = named(repo, "/clean");
    expect(problems).toEqual(like(`^fail clean-up: .*Cannot delete.* ${left.split("/")[0]}/,`));
    repo.refs.delete(`refs/heads/${left}`);
    expectUnchanged();
  });
});

it("writes nothing where it may not, or cannot", async () => {
  const { sandbox } = world;
  const { repo, env, run } = await world.scratch();
  const at = (name, host) => ({ repository: { owner: repo.owner, repo: name, host } });
  const only = async (options, pattern) =>
    expect(problemsIn(await run(options)).at(-1)).toMatch(pattern);
  await sandbox.createRepository({ owner: repo.owner, name: "empty" });

  await only({ confirm: async () => false }, /^fail live: Nothing was written.*--yes/);
  await only(at("missing"), /^fail live: The App cannot see .*install/);
  await only(at("empty"), /^fail live: .* is empty/);
  await only(at("scratch", "example.invalid"), /^fail live: That URL is on example\.invalid/);
  repo.settings.archived = true;
  await only({}, /^fail live: .* is archived/);
  env.PRIVATE_KEY = ENVIRONMENT.PRIVATE_KEY;
  await only({}, /^fail live: Nothing was written\. Mend/);
  expect(sandbox.requests.writes).toEqual([]);
});
