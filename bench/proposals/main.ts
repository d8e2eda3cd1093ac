import { Command } from "commander";
import { withStore } from "../../src/merge/store.js";
import { findGitDir, UsageError } from "../../src/tools/demo/local-repository.js";
import { type Case, readCases, writeCases } from "../support/cases.js";
import { addInputOptions, type Input, typedPath, wholeNumber } from "../support/histories.js";
import { runCommand } from "../support/run-command.js";
import { scratchFolder } from "../support/scratch.js";
import { cloneSource } from "./clone-source.js";
import { drawConflicts } from "./draw.js";
import { type Measured, measure } from "./measure.js";
import { type Run, renderSummary } from "./summary.js";

type Options = { seed: number; limit: number; since?: string; save?: string };

const command = new Command("npm run bench:proposals --").description(
  "Count how often a proposal is what the maintainers wrote. It works straight on a clone, with no server and no request budget, and prints no single case. Without --cases, conflicts are drawn from the commits with a `cherry picked from commit` line.",
);
const inputs = addInputOptions(command);
command
  .option("--limit <count>", "conflicts to draw from each repository", wholeNumber, 40)
  .option("--since <date>", "draw only backports made since then")
  .option(
    "--save <file>",
    "write the conflicts of one --repo as a file for --cases, and count none",
  );

await runCommand(command, async () => {
  const options = command.opts<Options>();
  const [first, ...others] = inputs;
  if (!first) throw new UsageError("--repo is missing. Give it the path of a clone.");
  if (options.save !== undefined) {
    if (others.length > 0) throw new UsageError("--save takes one --repo. Run it once for each.");
    const cases = await loadConflicts(first, options);
    await writeCases(typedPath(options.save), cases);
    console.log(`Saved ${cases.length} cases in ${options.save}.`);
    return true;
  }
  const runs: Run[] = [];
  for (const input of inputs) {
    const cases = await loadConflicts(input, options);
    console.error(`${input.repo}: ${cases.length} conflicts`);
    runs.push({ name: input.repo, results: await measureAll(input, cases) });
  }
  console.log(renderSummary(runs));
  return true;
});

async function loadConflicts({ repo, cases: file }: Input, options: Options): Promise<Case[]> {
  const cases = file
    ? await readCases(typedPath(file))
    : await drawConflicts(await findGitDir(typedPath(repo)), options);
  const resolved = cases.filter(({ conflicts, maintainer }) => conflicts && maintainer);
  if (resolved.length > 0) return resolved;
  throw new UsageError(
    file
      ? `${file} holds no case with both conflicts and maintainer.`
      : `No commit in ${repo} resolves a conflict of \`git cherry-pick -x\`. Fetch its release branches, or give --cases.`,
  );
}

async function measureAll({ repo }: Input, cases: Case[]): Promise<Measured[]> {
  const clone = cloneSource(await findGitDir(typedPath(repo)));
  const scratch = scratchFolder("stores");
  const results: Measured[] = [];
  try {
    for (const { source, onto, maintainer = onto } of cases) {
      await Promise.all([source, onto, maintainer].map(clone.resolve)).catch(({ message }) => {
        throw new UsageError(`${repo}: ${message} Fetch it first.`);
      });
    }
    for (const each of cases) {
      results.push(await withStore(scratch, clone, (store) => measure(store, clone, each)));
    }
  } finally {
    clone.close();
  }
  return results;
}
