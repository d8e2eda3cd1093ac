import { rmSync } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { ResolverSettings } from "../../config/environment.js";
import { fillArguments } from "../../config/resolver-command.js";
import { LABEL } from "../conflicts.js";
import type { Answer, Question } from "./answer.js";
import { onExit } from "./on-exit.js";
import { notStarted, runProcess } from "./process.js";
import { readResult } from "./result.js";

/** A shorter value, such as `true`, is no secret, and may be in any text by chance. */
const SHORTEST_SECRET = 8;
const ERROR_LENGTH_SHOWN = 300;
const REMOVAL = { recursive: true, force: true, maxRetries: 2 };

/** Runs the resolver once, in a folder of its own that holds only the three versions. */
export async function runResolver(settings: ResolverSettings, question: Question): Promise<Answer> {
  try {
    // Not under DATA_DIR: many tools look for a .env in the folders above them.
    const folder = await mkdtemp(resolve(tmpdir(), "backporter-resolver-"));
    const forget = onExit(() => rmSync(folder, REMOVAL));
    try {
      return await runIn(folder, settings, question);
    } finally {
      forget();
      // What the resolver made undeletable is no reason to lose its result.
      await rm(folder, REMOVAL).catch(() => {});
    }
  } catch (error) {
    return notStarted(error);
  }
}

async function runIn(
  folder: string,
  { program, args, variables, seconds }: ResolverSettings,
  question: Question,
): Promise<Answer> {
  // Some tools tell the language by the extension.
  const extension = /\.\w{1,16}$/.exec(question.path)?.[0] ?? "";
  const write = async (side: "base" | "target" | "change"): Promise<string> => {
    const file = join(folder, side + extension);
    await writeFile(file, question[side]);
    return file;
  };
  const files = { O: await write("base"), A: await write("target"), B: await write("change") };
  const labels = { L: "7", S: "base", X: LABEL.target, Y: LABEL.change };
  const { failure, stderr } = await runProcess({
    program,
    args: fillArguments(args, { ...files, ...labels, P: asArgument(question.path), "%": "%" }),
    cwd: folder,
    env: { PATH: process.env.PATH, HOME: folder, TMPDIR: folder, LANG: "C.UTF-8", ...variables },
    seconds,
  });
  const secrets = [...Object.values(variables), ...keysIn(args)].filter(maybeSecret);
  const answer = failure ?? (await readResult(files.A, question, secrets));
  if (answer.kind === "resolved") return answer;
  const values = args.map((arg) => arg.replace(/^-[\w-]*=?/, "")).filter(maybeSecret);
  return { ...answer, lastError: lastLineOf(stderr, [...secrets, ...values]) };
}

/** A program takes `-x` for an option, and some take `@x` or `+x` for one too. */
function asArgument(path: string): string {
  return /^[\w.]/.test(path) ? path : `./${path}`;
}

/** The values of options such as `--key=…` and `--token …`. Others may be in a result by right. */
function keysIn(args: string[]): string[] {
  return args.flatMap((arg, index) => {
    const [, option = "", value = args[index + 1] ?? ""] = /^(-[\w-]+)(?:=(.*))?$/s.exec(arg) ?? [];
    return /key|token|secret|passw|auth|credential/i.test(option) ? value : [];
  });
}

function maybeSecret(value: string): boolean {
  return value.length >= SHORTEST_SECRET;
}

function lastLineOf(text: string, secrets: string[]): string {
  const hidden = secrets.reduce((rest, secret) => rest.replaceAll(secret, "***"), text).trim();
  return hidden.slice(hidden.lastIndexOf("\n") + 1).slice(-ERROR_LENGTH_SHOWN);
}
