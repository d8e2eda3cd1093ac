#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { actionCommand } from "./action.js";
import { configCommand } from "./config.js";
import { demoCommand } from "./demo.js";
import { doctorCommand } from "./doctor.js";
import { pickCommand } from "./pick.js";
import { registerCommand } from "./register.js";
import { serveCommand } from "./serve.js";
import { statusCommand } from "./status.js";

const COMMANDS = [
  serveCommand(),
  actionCommand(),
  registerCommand(),
  demoCommand(),
  doctorCommand(),
  pickCommand(),
  statusCommand(),
  configCommand(),
];

const EXIT_FAILED = 1;
const EXIT_USAGE = 2;

/** By name, so that `--help` loads none of the modules that define them. */
const USAGE_ERRORS = ["UsageError", "SettingsError"];

const { version, description }: Record<string, string> = JSON.parse(
  readFileSync(new URL("../../package.json", import.meta.url), "utf8"),
);

const program = new Command("backporter")
  .description(String(description))
  .version(String(version))
  .addHelpText("after", "\nExit codes: 0 success, 1 failure, 2 bad usage or settings.");
for (const command of COMMANDS) program.addCommand(command);
throwInsteadOfExiting(program);

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(error);
}

function throwInsteadOfExiting(command: Command): void {
  command.exitOverride();
  command.commands.forEach(throwInsteadOfExiting);
}

function report(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_USAGE;
  // These are bugs, and whoever mends one needs the stack.
  if (!(error instanceof Error) || error instanceof TypeError || error instanceof RangeError) {
    throw error;
  }
  console.error(`backporter: ${error.message}`);
  return USAGE_ERRORS.includes(error.name) ? EXIT_USAGE : EXIT_FAILED;
}
