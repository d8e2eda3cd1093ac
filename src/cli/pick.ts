import { Command, InvalidArgumentError } from "commander";
import { STRATEGY_OPTIONS, type StrategyOption } from "../merge/strategy-options.js";
import type { PickFlags } from "./flags.js";
import { type NamedRepository, parseRepository, TOKEN_HELP } from "./repository-name.js";

export function pickCommand(): Command {
  return new Command("pick")
    .summary("backport a pull request or commits, with no clone")
    .description(
      "Cherry-pick a merged pull request or commits onto each branch, and open a pull request for each.",
    )
    .usage("OWNER/REPO <PR | SHA... | A..B> --to BRANCH... [options]")
    .argument("<repository>", "OWNER/REPO", parseRepository)
    .argument("<what...>", "a pull request (12, '#12' or its URL), or commit ids and ranges")
    .requiredOption("--to <branch...>", "the target branches")
    .option("--from <repository>", "take the change from another OWNER/REPO", parseRepository)
    .option("-x", "name the original commit in each message", true)
    .option("--no-x", "leave that line out")
    .option("-s, --signoff", "add your Signed-off-by")
    .option("-S, --gpg-sign", "sign with the OpenPGP or SSH key in SIGNING_KEY or SIGNING_KEY_PATH")
    .option("-m, --mainline <parent>", "the parent to compare a merge commit with", parseMainline)
    .option(
      "-X, --strategy-option <option>",
      `as in git, and repeatable: ${STRATEGY_OPTIONS.join(", ")}`,
      addStrategyOption,
    )
    .option("--draft", "on a conflict, open a draft with proposals or conflict markers")
    .option("--allow-empty", "keep commits that change nothing")
    .option("--force", "pick even where the change seems to be there already")
    .option("--message <text>", "make one commit, with this message", parseMessage)
    .option("-n, --dry-run", "show the diff or the conflicts, and write nothing")
    .option("--json", "print the results as JSON")
    .addHelpText(
      "after",
      `
${TOKEN_HELP}

Exit codes: 0 done or already there, 1 a conflict or a refusal, 2 bad usage or
settings, 3 GitHub could not be reached.`,
    )
    .action(async (repository: NamedRepository, what: string[], flags: PickFlags) => {
      const { runPick } = await import("./pick-run.js");
      await runPick(repository, what, flags);
    });
}

function parseMainline(text: string): number {
  if (/^[1-9]\d?$/.test(text.trim())) return Number(text);
  throw new InvalidArgumentError("Give a parent's number, from 1. For a message, use --message.");
}

function addStrategyOption(text: string, earlier: StrategyOption[] = []): StrategyOption[] {
  const option = STRATEGY_OPTIONS.find((name) => name === text.trim());
  if (option) return [...earlier, option];
  throw new InvalidArgumentError(
    `Give one of ${STRATEGY_OPTIONS.join(", ")}. For several, repeat -X.`,
  );
}

function parseMessage(text: string): string {
  if (text.trim()) return text;
  throw new InvalidArgumentError("The message is blank.");
}
