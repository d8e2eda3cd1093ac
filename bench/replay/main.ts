import { Command } from "commander";
import { UsageError } from "../../src/tools/demo/local-repository.js";
import { buildBot } from "../support/build.js";
import { writeCases } from "../support/cases.js";
import {
  addInputOptions,
  type History,
  loadCases,
  loadHistory,
  typedPath,
  wholeNumber,
} from "../support/histories.js";
import { runCommand } from "../support/run-command.js";
import { replay } from "./replay.js";
import type { Agreement, Result } from "./replay-case.js";
import { replayReview } from "./review.js";
import { describeDifference, faultsOf, renderSummary, summarise } from "./summary.js";

const PROGRESS_EVERY = 25;
/** Worth reading, though they do not fail the run. */
const LISTED: Agreement[] = ["rename-budget", "partial", "not-found", "no-answer"];
const METHOD =
  "Each case starts with no cached object and no installation token; the token's request is counted.";

const command = new Command("npm run bench:replay --").description(
  "Replay real backports through the running bot and the sandbox, and compare each with git. Without --cases they are found by their `cherry picked from commit` lines. Exits with 1 on a disagreement, a second backport, a missing or reverted change that is called done or partial, a proof that git refutes or a draft that does not open; a conflict due to the rename budget is only listed.",
);
const inputs = addInputOptions(command);
command
  .option(
    "--limit <count>",
    "cases for each repository (default: all of a file, or 200)",
    wholeNumber,
  )
  .option("--since <date>", "find only backports made since then; with --branches, only sources")
  .option(
    "--branches",
    "find commits of the default branch, and ask whether release branches have them",
  )
  .option("--save <file>", "write the cases of one --repo as a file for --cases, and replay none")
  .option("--review", "open the maintainers' commits instead, and judge the review check")
  .option("--json", "print the summaries and every case's result as JSON");

await runCommand(command, async () => {
  const options = command.opts<{
    seed: number;
    limit?: number;
    since?: string;
    branches?: true;
    save?: string;
    json?: true;
    review?: true;
  }>();
  const [first, ...others] = inputs;
  if (!first) throw new UsageError("--repo is missing. Give it the path of a clone.");
  if (options.save !== undefined) {
    if (others.length > 0) throw new UsageError("--save takes one --repo. Run it once for each.");
    const cases = await loadCases(first, options);
    await writeCases(typedPath(options.save), cases);
    console.log(`Saved ${cases.length} cases in ${options.save}.`);
    return true;
  }
  const histories: History[] = [];
  for (const input of inputs) histories.push(await loadHistory(input, options));
  const script = await buildBot();

  const runs = [];
  for (const history of histories) {
    const results = await replay(
      script,
      history,
      reportProgress(history),
      options.review && replayReview,
    );
    const summary = summarise(results);
    runs.push({ repo: history.name, summary, results });
    if (!options.json) console.log(`${renderSummary(history.name, summary)}\n`);
  }
  const all = runs.flatMap(({ results }) => results);
  const total = summarise(all);
  if (options.json) console.log(JSON.stringify({ version: 1, total, runs }, null, 2));
  else console.log(runs.length > 1 ? `${renderSummary("Total", total)}\n\n${METHOD}` : METHOD);
  return all.flatMap(faultsOf).length === 0;
});

function reportProgress({ name, cases }: History): (result: Result) => void {
  let done = 0;
  return (result) => {
    for (const fault of faultsOf(result)) console.error(fault);
    if (LISTED.includes(result.agreement)) console.error(describeDifference(result));
    if (result.wasPartial)
      console.error(`${result.source}: partial at first, so a command asked for the rest`);
    if (++done % PROGRESS_EVERY === 0) console.error(`${name}: ${done} of ${cases.length}`);
  };
}
