import { Command } from "commander";

export function actionCommand(): Command {
  return new Command("action")
    .summary("run the bot once, in a GitHub Actions workflow")
    .description(
      "Run the passes that a workflow's event calls for, and exit. It reads GITHUB_EVENT_NAME, GITHUB_EVENT_PATH, GITHUB_API_URL and GITHUB_GRAPHQL_URL, and signs in with APP_ID and PRIVATE_KEY, or else with GITHUB_TOKEN. It does not read .env.",
    )
    .addHelpText(
      "after",
      "\nExit codes: 0 done, also with a conflict; 1 GitHub failed, or a permission is\nmissing; 2 bad settings.",
    )
    .action(async () => {
      const { runStep } = await import("../action/step.js");
      process.exitCode = await runStep(process.env, { tell: console.log });
    });
}
