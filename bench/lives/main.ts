import { Command, Option } from "commander";
import { wholeNumber } from "../support/histories.js";
import { runCommand } from "../support/run-command.js";
import { playLife } from "./life.js";
import { HOSTS, Stage } from "./stage.js";

/** A sandbox keeps every repository, so it is renewed now and then. */
const LIVES_A_STAGE = 25;

const command = new Command("npm run bench:lives --")
  .description(
    "Play random lives of a repository against the bot, and check with git that all it says is true. Exits with 1 on a fault.",
  )
  .option("--count <number>", "lives", wholeNumber, 200)
  .option("--seed <number>", "of the first life; the others follow", wholeNumber, 1)
  .addOption(new Option("--host <name>", "what runs the bot").choices(HOSTS).default("server"));

await runCommand(command, async () => {
  const { count, seed, host } = command.opts<{
    count: number;
    seed: number;
    host: (typeof HOSTS)[number];
  }>();
  const totals = { lives: 0, faulty: 0, steps: 0, passes: 0 };
  while (totals.lives < count) {
    const stage = await Stage.open(host);
    try {
      for (let played = 0; played < LIVES_A_STAGE && totals.lives < count; played++) {
        const life = await playLife(stage, seed + totals.lives++);
        totals.steps += life.story.length;
        if (life.faults.length === 0) continue;
        totals.faulty += 1;
        console.log(
          [
            `Seed ${life.seed}`,
            ...life.story,
            ...life.faults.map((fault) => `FAULT ${fault}`),
          ].join("\n  "),
        );
      }
    } finally {
      totals.passes += stage.host.count;
      await stage.close();
    }
  }
  console.log(
    `${totals.lives} lives, ${totals.steps} steps, ${totals.passes} ${host === "action" ? "runs" : "passes"}. Lives with a fault: ${totals.faulty}.`,
  );
  return totals.faulty === 0;
});
