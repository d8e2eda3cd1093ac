import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { useAction } from "../action/support.js";
import { gitPick, temporaryFolder, treeOf } from "../support/git.js";
import { app } from "../support/project.js";
import { CHECKOUT, run, snapshot, userEnvironment } from "./install.js";

const { bot, project } = useAction();
const action = parse(await readFile(join(CHECKOUT, "action.yml"), "utf8"));
const pages = await Promise.all(
  ["README.md", "docs/action.md"].map((name) => readFile(join(CHECKOUT, name), "utf8")),
);
const samples = [...pages.join("\n").matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => text);

it("has sample workflows that actionlint accepts", async () => {
  const folder = await snapshot(await temporaryFolder());
  const [first] = samples;
  const workflows = samples.map((text) =>
    // As a local action, its inputs are checked too.
    (text.startsWith("name:") ? text : first.replace(/ +- uses: .*\n/, () => text)).replace(
      "OWNER/backporter@COMMIT",
      "./",
    ),
  );
  expect(workflows).toHaveLength(3);
  for (const [index, text] of workflows.entries())
    await writeFile(join(folder, ".github/workflows", `sample-${index}.yml`), text);
  const { stdout } = await run("actionlint", [], { cwd: folder }).catch((failure) => {
    throw new Error(failure.stdout || failure.message);
  });
  expect(stdout).toBe("");
});

it("runs action.yml's steps from a fresh copy, to a backport and to the release gate", {
  timeout: 900_000,
}, async () => {
  const folder = await temporaryFolder();
  const [source, workspace] = [await snapshot(folder), join(folder, "workspace")];
  await mkdir(workspace);
  const { repo, merge, backports, takeEvents, variablesFor } = await project();
  const pull = await merge(app({ 3: "fix" }));
  const { GITHUB_TOKEN: token, ...variables } = await variablesFor((await takeEvents()).at(-1));

  /** As a runner does. Gives the exit code. */
  async function runStep(step, given = {}) {
    const expand = (text) => {
      const [, name] = /^\$\{\{ inputs\.(\w+) \}\}$/.exec(text);
      return given[name] ?? action.inputs[name].default?.replace(/.*github\.token.*/, token) ?? "";
    };
    const env = {
      ...{ ...userEnvironment(), ...variables, GITHUB_ACTION_PATH: source, RUNNER_TEMP: folder },
      ...Object.fromEntries(
        Object.entries(step.env ?? {}).map(([name, text]) => [name, expand(text)]),
      ),
    };
    const ended = await run("bash", ["-eo", "pipefail", "-c", step.run], {
      cwd: workspace,
      env,
    }).catch((failure) => failure);
    return { code: ended.code ?? 0, text: ended.stdout + ended.stderr };
  }

  const [build, main] = action.runs.steps;
  expect(await runStep(build)).toMatchObject({ code: 0 });
  const gate = parse(samples.at(-1))
    .jobs.gate.steps[0].with.command.replace(/\$\{\{ github.repository \}\}/, repo.fullName)
    .replace(/\$\{\{ inputs.branch \}\}/, "v1");
  const reading = {
    command: gate,
    github_token: bot.sandbox.workflowToken(repo.owner, {
      contents: "read",
      pull_requests: "read",
    }),
  };
  expect(await runStep(main, reading)).toEqual({
    code: 1,
    text: expect.stringContaining("Not ready"),
  });

  expect(await runStep(main)).toMatchObject({ code: 0 });
  const [backport] = backports();
  expect(await treeOf(repo, backport.headSha)).toBe(
    (await gitPick(repo, "v1", pull.mergeCommit)).tree,
  );
  const outputs = await readFile(variables.GITHUB_OUTPUT, "utf8");
  expect(outputs.match(/^\w+(?==)/gm)).toEqual(Object.keys(action.outputs));

  await backport.merge({ method: "squash" });
  const { APP_ID: app_id, PRIVATE_KEY: private_key } = bot.sandbox.botEnvironment();
  expect(await runStep(main, { app_id, private_key })).toEqual({
    code: 0,
    text: expect.stringContaining("is merged"),
  });
  expect(await runStep(main, reading)).toMatchObject({ code: 0 });
});
