import { isBranchName } from "./branch-name.js";
import { type Choice, isSide, tidyPath } from "./choices.js";
import { commandLines } from "./command-lines.js";
import { isProse, isWord, quoteIfNeeded, splitWords, type Word } from "./command-words.js";

/** With no `targets`, it asks to try the existing ones again. */
export type BackportCommand = {
  kind: "backport";
  targets: string[];
  draft: boolean;
  prerequisites: number[];
  force?: true;
  choices?: Choice[];
};

/** With no `targets`, it withdraws every request. */
export type CancelCommand = { kind: "cancel"; targets: string[] };

/** Accepts the branches as they are. */
export type DoneCommand = { kind: "done"; targets: string[] };

/** `problem` is plain text, not Markdown. */
/** `paths` is present where the command is well formed, and only names a wrong path: those that conflict. */
type Malformed = { kind: "malformed"; problem: string; paths?: string[] };

export type Command = BackportCommand | CancelCommand | DoneCommand | { kind: "help" } | Malformed;

/** Branches are often plain words (humble iron jazzy), but this many in a row is a sentence. */
const SENTENCE_LENGTH = 4;
// Phones turn two hyphens into a dash.
const OPTION = /^[-–—]{1,2}(\p{L}[^=]*)(?:=(.*))?$/su;
const FLAGS = ["draft", "force", "cancel", "done"];
const OPTIONS = "--draft, --with, --force, --ours, --theirs, --both and --without";
const MAX_PATHS = 100;
const PULL_NUMBER = /^#?([1-9]\d{0,8})$/;

/** A cheap first sieve: it passes every comment that holds a command, and some that hold none. */
export const MAY_HOLD_A_COMMAND =
  /^(?:[^\S\r\n]|\u200B)*\/(?:backport|cherry-?pick)[!:.,]?(?!\S)/im;

export const TOO_COMPLEX = malformed(
  "This comment is too complex to read. Post the command by itself.",
);

/** The commands in a comment, one a line, in order. */
export function parseCommands(body: string): Command[] {
  const lines = commandLines(body);
  if (lines) return lines.map((line) => parseWords(splitWords(line)));
  return [TOO_COMPLEX];
}

/** The text that `parseCommands` reads as this command, whatever its branches are named. */
export function formatCommand(command: Exclude<Command, Malformed>): string {
  if (command.kind === "help") return "/backport help";
  const { targets } = command;
  const names = targets.map(quoteIfNeeded).join(targets.length < SENTENCE_LENGTH ? " " : ", ");
  if (command.kind !== "backport") return `/backport ${command.kind} ${names}`.trimEnd();
  const { draft, prerequisites, force, choices = [] } = command;
  const numbers = prerequisites.map((number) => `#${number}`).join(" ");
  const options = [numbers && `--with ${numbers}`, draft && "--draft", force && "--force"];
  const sides = choices.flatMap(({ side, paths }) => [`--${side}`, ...paths.map(quoteIfNeeded)]);
  return ["/backport", names, ...sides, ...options].filter(Boolean).join(" ");
}

function parseWords(words: Word[]): Command {
  if (words.length === 1 && isWord(words[0], "help")) return { kind: "help" };
  const names: Word[] = [];
  const prerequisites = new Set<number>();
  const flags = new Set<string>();
  const choices: Choice[] = [];
  // Reversed, so that taking the next word is a pop.
  const rest = words.toReversed();
  for (let word = rest.pop(); word; word = rest.pop()) {
    const [, option, value] = (!word.isQuoted && OPTION.exec(word.text.toLowerCase())) || [];
    if (isWord(word, "cancel")) flags.add("cancel");
    else if (isWord(word, "done")) flags.add("done");
    else if (option === undefined) names.push(word);
    else if (option === "help" || option === "h") return { kind: "help" };
    else if (FLAGS.includes(option) && value === undefined) flags.add(option);
    else if (option === "with") {
      if (value) rest.push({ ...word, text: value });
      const numbers = takeNumbers(rest);
      if (numbers.length === 0) return malformed("--with needs pull requests: --with #12 #15.");
      for (const number of numbers) prerequisites.add(number);
    } else if (isSide(option)) {
      if (value !== undefined) rest.push(...splitWords(word.text.replace(/^[^=]*=/, "")).reverse());
      choices.push({ side: option, paths: takePaths(rest) });
    } else return malformed(`${shown(word)} is not an option. There are ${OPTIONS}.`);
  }
  const clash = findClash(choices);
  if (clash) return clash;
  const targets = readTargets(names);
  if (!Array.isArray(targets)) return targets;
  if (flags.has("done")) {
    const isAlone = flags.size === 1 && prerequisites.size + choices.length === 0;
    if (isAlone && targets.length > 0) return { kind: "done", targets };
    return malformed('"done" takes branches and nothing else, as in: /backport done v0.6');
  }
  if (flags.has("cancel")) return { kind: "cancel", targets };
  const options = { draft: flags.has("draft"), prerequisites: [...prerequisites] };
  return {
    kind: "backport",
    targets,
    ...options,
    ...(flags.has("force") && { force: true }),
    ...(choices.length > 0 && { choices }),
  };
}

/** Up to the next option. `.` stands for the whole tree, as no path does. */
function takePaths(rest: Word[]): string[] {
  const end = rest.findLastIndex(({ text, isQuoted }) => !isQuoted && OPTION.test(text));
  const paths = rest.splice(end + 1).map(({ text }) => tidyPath(text));
  return paths.includes("") ? [] : [...new Set(paths.reverse())];
}

function findClash(choices: Choice[]): Malformed | undefined {
  const sides = new Map<string, string>();
  for (const { side, paths } of choices) {
    for (const path of paths.length > 0 ? paths : [""]) {
      const other = sides.get(path) ?? side;
      const what = path ? `"${path}"` : "every file";
      if (other !== side)
        return malformed(`--${other} and --${side} both cover ${what}. Choose one.`);
      sides.set(path, side);
    }
  }
  return sides.size > MAX_PATHS
    ? malformed(`A command may name at most ${MAX_PATHS} paths. Name their directories instead.`)
    : undefined;
}

function takeNumbers(rest: Word[]): number[] {
  const numbers: number[] = [];
  for (let word = rest.at(-1); word && !word.isQuoted; word = rest.at(-1)) {
    const number = PULL_NUMBER.exec(word.text)?.[1];
    if (number === undefined) break;
    numbers.push(Number(number));
    rest.pop();
  }
  return numbers;
}

function readTargets(words: Word[]): string[] | Malformed {
  const targets = new Set<string>();
  let plainRun = 0;
  const start = isWord(words[0], "this") && isWord(words[1], "to") ? 1 : 0;
  for (const [index, word] of words.slice(start).entries()) {
    if (isWord(word, "to") && (index === 0 || word.followsComma)) continue;
    if (!word.isQuoted && /^#\d+$/.test(word.text)) {
      return malformed(`${shown(word)} is a pull request. To include it, put --with before it.`);
    }
    // `/backport all` names every maintained branch, but `/backport all fixes` is a sentence.
    const isAll = isWord(word, "all") && (words[start + index + 1]?.followsComma ?? true);
    const isPlain = !word.isQuoted && /^[\p{L}\p{M}'’]+$/u.test(word.text);
    plainRun = isPlain ? (word.followsComma ? 1 : plainRun + 1) : 0;
    if (!word.isQuoted && !isAll && (isProse(word.text) || plainRun === SENTENCE_LENGTH)) {
      return malformed(
        `${shown(word)} reads as part of a sentence. Put remarks on another line; if it is a branch, put it in double quotes.`,
      );
    }
    if (!isBranchName(word.text)) return malformed(`${shown(word)} is not a valid branch name.`);
    targets.add(isAll ? "all" : word.text);
  }
  if (words.length > 0 && targets.size === 0) return malformed('Name a branch after "to".');
  return [...targets];
}

function shown({ text }: Word): string {
  const characters = [...text];
  return `"${characters.length > 40 ? `${characters.slice(0, 40).join("")}…` : text}"`;
}

export function malformed(problem: string): Malformed {
  return { kind: "malformed", problem };
}
