import { createReadStream, existsSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { Command } from "commander";
import { CONFIG_PATHS } from "../config/locations.js";
import type { ConfigProblem } from "../config/problem.js";
import type { SourceFile } from "../tools/import/import.js";

const EXIT = { problems: 1, usage: 2 };
/** Past every limit on a file, so that a huge one is refused without being read whole. */
const MAX_READ_BYTES = 1024 * 1024;

type Options = { json?: boolean; write?: boolean };

export function configCommand(): Command {
  const config = new Command("config").description(
    "check a repository's configuration, or convert another tool's",
  );
  config
    .command("check")
    .description("report what is wrong with a configuration file")
    .argument("[file]", `the file to check (default: ${CONFIG_PATHS.join(" or ")})`)
    .option("--json", "print the settings, or the problems, as JSON")
    .addHelpText(
      "after",
      "\nExit codes: 0 valid, even with warnings, 1 problems found, 2 bad usage or no such file.",
    )
    .action(check);
  config
    .command("import")
    .description(
      "convert a backport workflow, a .backportrc.json, or Mergify's or Patchback's file",
    )
    .argument("<file...>", "the file to convert, or several that belong together")
    .option("--write", `save the YAML as ${CONFIG_PATHS[0]}, only if the conversion succeeds`)
    .option("--json", "print the YAML and the notes as JSON")
    .addHelpText(
      "after",
      `
Without --write the YAML goes to standard output. What was not carried over goes to standard error.
  backporter config import .backportrc.json --write

Exit codes: 0 converted, 1 the file can't be converted, 2 bad usage, no such file, or not saved.`,
    )
    .action(convert);
  return config;
}

async function check(given: string | undefined, options: Options): Promise<void> {
  const name = given ?? CONFIG_PATHS.find((path) => existsSync(path)) ?? CONFIG_PATHS[0];
  const bytes = await readInput(name, options);
  if (!bytes) return;
  const { parseConfigFile } = await import("../config/file.js");
  const file = parseConfigFile(bytes, { name });
  if (file.kind === "invalid") return reportProblems(file.problems, EXIT.problems, options);

  const base = file.extends?.value;
  const { config, warnings } = file;
  if (options.json) return printJson({ kind: "valid", config, extends: base, warnings });
  for (const warning of warnings) {
    console.error(lineOf({ ...warning, message: `Warning: ${warning.message}` }));
  }
  const isEmpty = file.written.length === 0 && !base;
  console.log(`${name} is valid.`);
  if (isEmpty) {
    console.log(
      "It has no settings, so the defaults apply, and the owner's .github repository is not read.",
    );
  }
  if (base) console.log(`It extends ${base}, which was not read. Check that file too.`);
}

async function convert(names: string[], options: Options): Promise<void> {
  const files: SourceFile[] = [];
  for (const name of names) {
    const bytes = await readInput(name, options);
    if (!bytes) return;
    files.push({ name, bytes });
  }
  const { importConfig } = await import("../tools/import/import.js");
  const result = importConfig(files);
  if (result.kind === "invalid") return reportProblems(result.problems, EXIT.problems, options);

  // A file with no settings would only opt out of the owner's configuration.
  const isSaved = Boolean(options.write) && result.hasSettings;
  if (isSaved) {
    const { saveConfig } = await import("../tools/import/save.js");
    const problem = await saveConfig(result.yaml);
    if (problem) return reportProblems([problem], EXIT.usage, options);
  }
  if (options.json) return printJson({ ...result, savedAs: isSaved ? CONFIG_PATHS[0] : undefined });
  if (!options.write) process.stdout.write(result.yaml);
  else console.log(isSaved ? `Wrote ${CONFIG_PATHS[0]}.` : "Wrote no file: the defaults apply.");
  if (result.labelsAlreadyWork) {
    const rest = result.hasSettings
      ? "These settings keep the rest of the old tool's behaviour."
      : "You need no configuration file.";
    console.error(`\nYour labels already work. ${rest}`);
  }
  printNotes(
    "Not carried over:",
    result.notCarried.map(({ key, reason }) => `${key}: ${reason}`),
  );
  printNotes("Different in Backporter:", result.differences);
}

async function readInput(file: string, options: Options): Promise<Buffer | undefined> {
  try {
    return await buffer(createReadStream(file, { end: MAX_READ_BYTES }));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const message =
      code === "ENOENT"
        ? "No such file. Run this at the repository's root, or give the file's path."
        : `This can't be read (${code}). Give the path of a file that you may read.`;
    reportProblems([{ file, message }], EXIT.usage, options);
    return undefined;
  }
}

function reportProblems(problems: ConfigProblem[], exitCode: number, { json }: Options): void {
  process.exitCode = exitCode;
  if (json) printJson({ kind: "invalid", problems });
  else console.error(problems.map(lineOf).join("\n"));
}

function lineOf({ file, line, message }: ConfigProblem): string {
  return `${file}${line ? `:${line}` : ""}: ${message}`;
}

function printNotes(heading: string, notes: string[]): void {
  if (notes.length > 0)
    console.error(["", heading, ...notes.map((note) => `  ${note}`)].join("\n"));
}

function printJson(value: object): void {
  console.log(JSON.stringify(value, null, 2));
}
