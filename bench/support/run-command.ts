import { type Command, CommanderError } from "commander";
import { UsageError } from "../../src/tools/demo/local-repository.js";

/** Exits with 0 when `run` says that all is well, 1 when not, and 2 for bad usage. */
export async function runCommand(command: Command, run: () => Promise<boolean>): Promise<void> {
  try {
    command.exitOverride().parse();
    process.exitCode = (await run()) ? 0 : 1;
  } catch (error) {
    if (error instanceof UsageError) console.error(error.message);
    else if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
  }
}
