import { Command, Option } from "commander";
import type { LocalRequest } from "../tools/demo/local-repository.js";
import type { Scene } from "../tools/demo/story.js";

interface DemoOptions {
  repo?: string;
  commit?: string;
  to?: string[];
  serve?: boolean;
  json?: boolean;
}

const MAX_WIDTH = 100;
const INTRODUCTION =
  "This is the real bot, working against a local stand-in for GitHub. Nothing leaves this machine.";
const INVITATION =
  "Try it on your own repository: `backporter demo --repo PATH --commit SHA --to BRANCH`";

export function demoCommand(): Command {
  return new Command("demo")
    .summary("watch the bot work, with no account")
    .description(
      "Run the bot against a local stand-in for GitHub: a backport, a conflict, and the step that gets past it. With --commit and --to it uses your own repository, with the default settings, and only reads it. A conflict is no failure: the exit code is 0.",
    )
    .option("--repo <path>", "a local git repository (default: the current folder)")
    .option("--commit <revision>", "the commit to backport")
    .option("--to <branch...>", "the target branches, or their versions")
    .addOption(
      new Option(
        "--serve",
        "keep the stand-in running, and print the variables for trying other commands on it",
      ).conflicts(["repo", "commit", "to"]),
    )
    .option("--json", "print every step as JSON, with whole diffs and the comments' Markdown")
    .action(demo);
}

async function demo(options: DemoOptions): Promise<void> {
  const request = await localRequest(options);
  if (options.serve) return serve(options);
  const { openExample } = await import("../tools/demo/example.js");
  const { openLocal } = await import("../tools/demo/local-repository.js");
  const { renderScene } = await import("../tools/demo/render-scene.js");
  const { withStage } = await import("../tools/demo/stage.js");
  const { tellStory } = await import("../tools/demo/story.js");

  const { stdout } = process;
  const terminal = {
    width: Math.min(stdout.columns || 80, MAX_WIDTH),
    hasColour: Boolean(stdout.isTTY) && stdout.hasColors(),
  };
  const show = (scene: Scene): void => {
    // The example's one conflict is in view anyway.
    if (!options.json) console.log(`${renderScene(terminal, scene, request !== undefined)}\n`);
  };
  // A reader such as `head` may have seen enough.
  stdout.on("error", ({ code }) => process.exit(code === "EPIPE" ? 0 : 1));

  const steps: Scene[] = [];
  show({ kind: "narration", text: INTRODUCTION });
  await withStage(async (stage) => {
    const { sandbox } = stage;
    const opening = await (request ? openLocal(sandbox, request) : openExample(sandbox));
    for await (const scene of tellStory(stage, opening)) {
      steps.push(scene);
      show(scene);
    }
  });
  if (!request) show({ kind: "narration", text: INVITATION });
  if (options.json) console.log(JSON.stringify({ version: 1, steps }, null, 2));
}

async function serve({ json }: DemoOptions): Promise<void> {
  const { renderServed, serveExample } = await import("../tools/demo/serve.js");
  const served = await serveExample();
  console.log(json ? JSON.stringify({ version: 1, ...served }, null, 2) : renderServed(served));
}

async function localRequest({ repo, commit, to }: DemoOptions): Promise<LocalRequest | undefined> {
  const { findRequest, UsageError } = await import("../tools/demo/local-repository.js");
  const { gitProblem } = await import("../merge/git-version.js");

  const problem = await gitProblem();
  if (problem) throw new UsageError(problem);
  if (commit !== undefined && to) return findRequest(repo ?? ".", commit, to);
  if (repo === undefined && commit === undefined && !to) return undefined;
  throw new UsageError(
    `${commit === undefined ? "--commit" : "--to"} is missing. The form is: backporter demo --repo PATH --commit SHA --to BRANCH...`,
  );
}
