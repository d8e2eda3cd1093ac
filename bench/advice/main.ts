import { Command } from "commander";
import { share, shuffled } from "../support/figures.js";
import { wholeNumber } from "../support/histories.js";
import { runCommand } from "../support/run-command.js";
import { findMentions } from "./find-mentions.js";
import { openProject, type ProjectOptions } from "./project.js";
import { isSuggested, type Judged, judge, nameOf } from "./suggest.js";
import { renderList, renderSummary } from "./summary.js";
import { landedAfterPick, playThroughBot } from "./through-bot.js";

const METHOD =
  "Counted are the default branch's commits that name, in any words, a change that the branch received by a pick. Reverts are counted apart.";

const command = new Command("npm run bench:advice --")
  .description(
    "Count the follow-ups that the bot would suggest for release branches, against those that the maintainers picked. Exits with 1 if a follow-up that is played through the bot gets no advice.",
  )
  .requiredOption("--repo <path>", "a local git repository")
  .requiredOption("--branch <names...>", "its release branches")
  .option("--main <name>", "its default branch (default: origin's, or the one checked out)")
  .option("--github <owner/name>", "the repository that links lead to (default: origin's)")
  .option("--list <count>", "show so many misses, and suggestions never picked", wholeNumber)
  .option("--through-bot <count>", "play so many suggestions through the running bot", wholeNumber)
  .option("--seed <number>", "chooses the samples", wholeNumber, 1);

await runCommand(command, async () => {
  const { list, throughBot, seed, ...options } = command.opts<
    ProjectOptions & { list?: number; throughBot?: number; seed: number }
  >();
  const project = await openProject(options);
  const all: Judged[] = [];
  for (const [name, tip] of project.tips) {
    const mentions = await findMentions(project.path, project.main, { name, tip });
    all.push(...mentions.map((mention) => judge(mention, project.repository)));
  }
  console.log(`${renderSummary([...project.tips.keys()], all)}\n\n${METHOD}`);

  const others = all.filter(({ isRevert }) => !isRevert);
  if (list) {
    const mixed = shuffled(others, seed, ({ change }) => change.id);
    const missed = mixed.filter((each) => each.wasPicked && !isSuggested(each));
    const extra = mixed.filter((each) => !each.wasPicked && isSuggested(each));
    console.log(`\n${renderList("Picked, but not suggested", missed, list)}`);
    console.log(`\n${renderList("Suggested, but never picked", extra, list)}`);
  }
  if (!throughBot) return true;

  const playable = others.filter(landedAfterPick);
  const sample = shuffled(playable, seed, nameOf).slice(0, throughBot);
  console.log(`\n${playable.length} suggestions landed after the pick of what they mend.`);
  const unadvised = await playThroughBot(project, sample);
  for (const each of unadvised) console.log(`No advice on ${nameOf(each)}`);
  console.log(`Advised by the bot: ${share(sample.length - unadvised.length, sample.length)}`);
  return unadvised.length === 0;
});
