import { Command, InvalidArgumentError, Option } from "commander";
import type { StatusFlags } from "./flags.js";
import { type NamedRepository, parseRepository, TOKEN_HELP } from "./repository-name.js";

const DEFAULT_DAYS = 90;

export function statusCommand(): Command {
  return new Command("status")
    .summary("list requested backports by state")
    .description("List the requested backports by state, those that need a person first.")
    .argument("<repository>", "OWNER/REPO", parseRepository)
    .option("--branch <branch>", "only those for this target branch", (text) => text.trim())
    .option("--app <slug>", "the App whose comments count", parseApp)
    .option(
      "--days <number>",
      "read the pull requests updated in this many days, or `all`",
      parseDays,
      DEFAULT_DAYS,
    )
    .option("--check", "exit with 1 while a change is lacking; reads all days unless given --days")
    .addOption(
      new Option("--strict", "as --check, and also exit with 1 while there is advice").implies({
        check: true,
      }),
    )
    .option("--json", "print the list as JSON")
    .addHelpText(
      "after",
      `
${TOKEN_HELP}

Exit codes: 0 listed, 1 failure, 2 bad usage or settings, 3 GitHub could not be
reached. With --check, 0 means that the list is complete and nothing is lacking.`,
    )
    .action(async (repository: NamedRepository, flags: StatusFlags, command: Command) => {
      const { runStatus } = await import("./status-run.js");
      // A release must not pass because a request has grown old.
      const readsAll = flags.check && command.getOptionValueSource("days") === "default";
      const days = readsAll ? Number.POSITIVE_INFINITY : flags.days;
      await runStatus(repository, { ...flags, days }, flags.strict ? days : flags.days);
    });
}

function parseApp(text: string): string {
  const slug = /^@?([\w-]+)(?:\[bot\])?$/.exec(text.trim().toLowerCase())?.[1];
  if (slug) return slug;
  throw new InvalidArgumentError("Give the name that its comments show, as in my-backporter.");
}

function parseDays(text: string): number {
  if (text.trim().toLowerCase() === "all") return Number.POSITIVE_INFINITY;
  if (/^[1-9]\d{0,4}$/.test(text.trim())) return Number(text);
  throw new InvalidArgumentError("Give a number of days, or `all`.");
}
