import { createInterface } from "node:readline";
import { Command } from "commander";
import type { LiveOptions } from "../tools/live-doctor/run.js";
import { type NamedRepository, parseRepository } from "./repository-name.js";

interface DoctorFlags {
  json?: boolean;
  live?: NamedRepository;
  yes?: boolean;
}

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const NARROWEST_COLUMN = 13;

export function doctorCommand(): Command {
  return new Command("doctor")
    .summary("check the set-up, and name each remedy")
    .description(
      "Check git, the settings, the keys, the App's permissions and events, the queue and the latest webhook deliveries. Exits with 1 if a check fails; warnings do not count.",
    )
    .option(
      "--live <OWNER/REPO>",
      "also make a real backport in this scratch repository, and check what the bot assumes of GitHub",
      parseRepository,
    )
    .option("--yes", "with --live, write without asking")
    .option("--json", "print the findings as JSON")
    .action(doctor);
}

async function doctor({ json, live, yes = false }: DoctorFlags, command: Command): Promise<void> {
  if (yes && !live) command.error("error: option '--yes' needs '--live <OWNER/REPO>'");
  const { loadVariables } = await import("../config/environment-file.js");
  const { diagnose } = await import("../app/doctor.js");
  const { visible } = await import("../report/markdown.js");
  const { checkLive } = await import("../tools/live-doctor/run.js");

  const options = live && liveOptions(live, yes);
  const findings = await diagnose(
    loadVariables,
    options && ((app, setup) => checkLive(app, setup, options)),
  );
  const ok = findings.every(({ status }) => status !== "fail");
  if (json) {
    console.log(JSON.stringify({ ok, findings }, null, 2));
  } else {
    const width = Math.max(NARROWEST_COLUMN, ...findings.map(({ check }) => check.length));
    for (const { status, check, message } of findings) {
      // GitHub's words must not steer the terminal.
      const text = message.split("\n").map(visible).join("\n");
      console.log(`${status.padEnd(4)}  ${check.padEnd(width)}  ${text}`);
    }
  }
  if (!ok) process.exitCode = 1;
}

/** All but the findings goes to standard error, so that `--json` prints only JSON. */
function liveOptions(repository: NamedRepository, yes: boolean): LiveOptions {
  const interruption = new AbortController();
  return {
    repository,
    signal: interruption.signal,
    onProgress: (step) => console.error(step),
    async confirm(plan) {
      console.error(plan);
      if (!yes && !(process.stdin.isTTY && (await ask("Go on? [y/N] ")))) return false;
      // A second signal must not end the clean-up: under npm, one Ctrl-C can arrive twice.
      for (const signal of STOP_SIGNALS) process.on(signal, () => interruption.abort());
      return true;
    },
  };
}

function ask(question: string): Promise<boolean> {
  const lines = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
  return new Promise((resolve) => {
    lines.once("close", () => resolve(false));
    lines.question(question, (answer) => {
      resolve(/^y(es)?$/i.test(answer.trim()));
      lines.close();
    });
  });
}
