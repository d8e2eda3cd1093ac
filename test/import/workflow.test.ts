import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { template } from "../config/helpers.js";
import { convert } from "./helpers.js";

const TIBDEX = "tibdex/backport@v2";
const SORENLOUV = "sorenlouv/backport-github-action@v10";
const MERGED = "github.event.pull_request.merged";
const has = (label) => `contains(github.event.pull_request.labels.*.name, '${label}')`;
const workflow = (uses, inputs = {}, job = {}) =>
  stringify({ on: "pull_request", jobs: { a: { ...job, steps: [{ uses, with: inputs }] } } });

describe("a workflow's condition", () => {
  test.each([
    [`${MERGED} == true && github.repository_owner == 'example'`, {}],
    [
      `${MERGED} && (github.event.action != 'labeled' || contains(github.event.label.name, 'backport'))`,
      {},
    ],
    [`${MERGED} || startsWith(github.event.comment.body, '/backport')`, {}],
    ["github.event.comment.user.id != 97796249 && github.event.issue.pull_request", {}],
    ["contains(join(github.event.pull_request.labels.*.name, ','), 'backport-to-')", {}],
    [template(`%{{ ${MERGED} && !(${has("no && go")}) }}`), { skip_labels: ["no && go"] }],
    [`!(${has("a")} || ${has("it''s")})`, { skip_labels: ["a", "it's"] }],
    [`${has("a")} == false`, { skip_labels: ["a"] }],
    [`${has("backport:version")}`, { require_labels: ["backport:version"] }],
    [`${has("ok")} && ${MERGED} || github.event.label.name == 'OK'`, { require_labels: ["ok"] }],
    ["github.base_ref == 'a' || github.base_ref == 'b'", { allowed_source_branches: ["a", "b"] }],
    ["github.event.pull_request.base.ref != 'a'", { allowed_source_branches: ["!a"] }],
    ["!startsWith(github.base_ref, 'v/')", { allowed_source_branches: ["!v/**"] }],
  ])("%s draws no warning", async (condition, settings) => {
    const { config, left } = await convert(workflow(TIBDEX, {}, { if: condition }));
    const none = { require_labels: [], skip_labels: [], allowed_source_branches: [] };
    expect(config).toMatchObject({ ...none, ...settings });
    expect(left).toEqual([]);
  });

  test.each([
    [`${MERGED} && github.actor != 'robot'`, "`github.actor != 'robot'`"],
    [`${MERGED} || ${has("ok")}`, "only some backports"],
    [has("backport stable"), "backport stable"],
    [has("backport-to-stable"), "backport-to-stable"],
    ["!contains(join(github.event.pull_request.labels.*.name), 'no-backport')", "!contains"],
    [
      "contains(join(github.event.pull_request.labels.*.name, ','), 'backport-approved')",
      "backport-approved",
    ],
    ["github.event.comment.user.login == 'alice'", "alice"],
    ["github.event.comment.user.login != 'alice'", "alice"],
    ["github.event.comment.author_association == 'OWNER'", "OWNER"],
    ["startsWith(github.event.comment.body, '/port-it')", "/port-it"],
    ["github.event.pull_request.head.repo.full_name == github.repository", "head.repo"],
    [`${"(".repeat(500)}a${")".repeat(500)}`, "too complex"],
  ])("%#: is reported, and makes no gate", async (condition, text) => {
    const { config, result } = await convert(workflow(TIBDEX, {}, { if: condition }));
    expect(result.notCarried).toEqual([{ key: "if", reason: expect.stringContaining(text) }]);
    expect([...config.require_labels, ...config.skip_labels]).toEqual([]);
  });
});

describe("tibdex/backport", () => {
  test("needs no file by default", async () => {
    const { result } = await convert(workflow(TIBDEX, { github_token: "the-token" }));
    expect(result).toMatchObject({ labelsAlreadyWork: true, hasSettings: false, notCarried: [] });
  });

  test("a pattern that was lost does not pass for the default", async () => {
    const { result } = await convert(
      workflow(TIBDEX, { label_pattern: template("%{{ vars.P }}") }),
    );
    expect(result.labelsAlreadyWork).toBe(false);
  });

  test("a fork's templates become placeholders", async () => {
    const { config, left } = await convert(
      workflow("example/backport@v1", {
        head_template: "bp/<%=number%>-<%= base %>",
        title_template: template("%{title} on <%- base %>"),
        body_template: "From <%= mergeCommitSha %>",
        files_to_skip: "NEWS",
      }),
    );
    expect(config).toMatchObject({
      branch_name: template("bp/%{pull_number}-%{target_branch}"),
      pull_title: template("%{pull_title} on %{target_branch}"),
      skip_on_conflict: ["NEWS"],
    });
    expect(left).toEqual(["body_template"]);
  });

  test.each([
    ['["a", "b, c"]', ["a", "b, c"], undefined, []],
    ["<%= JSON.stringify(labels) %>", [], ".*", []],
    ["<%= JSON.stringify([...labels, 'a']) %>", ["a"], ".*", []],
    ['["to <%= base %>"]', [], undefined, ["labels_template"]],
    ["<%= JSON.stringify(labels.filter((l) => l != 'a')) %>", [], undefined, ["labels_template"]],
  ])("labels_template: %s", async (text, added, copied, omitted) => {
    const { config, left } = await convert(workflow(TIBDEX, { labels_template: text }));
    expect([config.add_labels, config.copy_labels_pattern, left]).toEqual([added, copied, omitted]);
  });
});

describe("sorenlouv's action", () => {
  test.each([
    ["backport-to-", true],
    ["port: ", false],
  ])("the prefix %j is read from env", async (prefix, labelsAlreadyWork) => {
    const inputs = { auto_backport_label_prefix: template("%{{ env.PREFIX }}") };
    const { asks, result } = await convert(
      workflow(SORENLOUV, inputs, { env: { PREFIX: prefix } }),
    );
    expect(asks(`${prefix}1.x`)).toEqual(["1.x"]);
    expect(result).toMatchObject({ labelsAlreadyWork, notCarried: [] });
    expect(result.differences.join()).toContain("import both");
  });

  test("joins its .backportrc.json, in either order", async () => {
    const files = [
      workflow(SORENLOUV, {}, { if: `!${has("backport:skip")}` }),
      '{ "branchLabelMapping": { "^v(.+)$": "$1" }, "prTitle": "Port {{commitMessages}}" }',
    ];
    for (const texts of [files, files.toReversed()]) {
      expect((await convert(...texts)).result.differences.join()).not.toContain("files differ");
      expect((await convert(...texts)).config).toMatchObject({
        branches: { "^v(.+)$": "$1" },
        skip_labels: ["backport:skip"],
        pull_title: template("Port %{pull_title}"),
        add_author_as_assignee: true,
      });
    }
  });
});

test("names the steps and jobs around the backport, and quotes no script", async () => {
  const steps = [
    { uses: "actions/checkout@v4" },
    { name: "Check the author", run: "./check" },
    { uses: TIBDEX },
    { uses: "example/notify@v1" },
    { run: "curl -H 'secret: hunter2'" },
  ];
  const jobs = { c: { needs: ["b", "c"] }, a: { steps }, b: { needs: "a" }, lint: {} };
  const { left, result } = await convert(stringify({ on: "pull_request", jobs }));
  expect(left).toEqual([
    "step 2, `Check the author`",
    "step 4, `example/notify`",
    "step 5",
    "job `b`",
    "job `c`",
  ]);
  expect(JSON.stringify(result)).not.toContain("hunter2");
});

test("names what else kept the job from running", async () => {
  const on = { pull_request_target: { paths: ["src/**"] } };
  const jobs = {
    approve: {},
    a: { needs: "approve", environment: "lts", steps: [{ uses: TIBDEX }] },
  };
  const { left, result } = await convert(stringify({ on, jobs }));
  expect(left).toEqual(["needs", "environment", "on.pull_request_target.paths"]);
  expect(result.notCarried[0].reason).toContain("`approve`");
});
