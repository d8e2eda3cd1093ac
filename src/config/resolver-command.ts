import { SettingsError } from "./environment-error.js";

/** The letters that git gives a merge driver, and `%%` for a percent sign. */
const PLACEHOLDERS = ["O", "A", "B", "P", "L", "S", "X", "Y", "%"] as const;

export type Placeholder = (typeof PLACEHOLDERS)[number];

export interface ResolverCommand {
  program: string;
  /** With their placeholders. */
  args: string[];
}

const WORD = /(?:"[^"]*"|'[^']*'|[^\s"'])+/g;
const QUOTED = /"([^"]*)"|'([^']*)'/g;
const PLACEHOLDER = /%(.?)/gs;
const SHELL_OPERATOR = /^(?:[|&;]|\d?[<>])/;
const PATH_ARGUMENT = /^(?:--?[\w-]+=)?%P$/;

/** Splits the text of RESOLVER at spaces outside quotes. A backslash is an ordinary character. */
export function parseResolverCommand(text: string): ResolverCommand {
  let words = wordsOf(text);
  // `docker run --env-file` passes on the quotes around the whole value.
  if (words.length === 1) words = wordsOf(unquoted(text));
  const [program = "", ...args] = words.map(unquoted);
  if (words.some((word) => SHELL_OPERATOR.test(word))) {
    throw invalid("no shell runs it, so it cannot pipe or redirect", "Put that in a script");
  }
  if (/^\w+=/.test(program)) {
    throw invalid("it starts with a variable", "To hand it NAME, set RESOLVER_ENV_NAME");
  }
  if (!program || program.includes("%")) {
    throw invalid("it does not start with a program", 'Write it as "program %O %A %B %P"');
  }
  const letters = args.flatMap(lettersIn);
  if (!letters.every(isPlaceholder)) {
    throw invalid(
      "it has an unknown placeholder",
      "Use %O, %A, %B, %P, %L, %S, %X and %Y, or %% for a percent sign",
    );
  }
  if (!letters.includes("A")) {
    throw invalid("it lacks %A, the file for the result", 'Write it as "program %O %A %B %P"');
  }
  // In `sh -c "tool %P"`, a contributor's file name would be run as code.
  if (args.some((arg) => lettersIn(arg).includes("P") && !PATH_ARGUMENT.test(arg))) {
    throw invalid(
      "%P is inside a longer argument, where a file's name could be taken for code",
      "Write %P by itself, or as --option=%P",
    );
  }
  return { program, args };
}

/** One pass, so that a `%A` in a file's name stays text. */
export function fillArguments(args: string[], values: Record<Placeholder, string>): string[] {
  return args.map((arg) =>
    arg.replace(PLACEHOLDER, (whole, letter: string) =>
      isPlaceholder(letter) ? values[letter] : whole,
    ),
  );
}

function wordsOf(text: string): string[] {
  if (text.replace(WORD, "").trim()) throw invalid("a quote is not closed", "Close it");
  return text.match(WORD) ?? [];
}

function unquoted(word: string): string {
  return word.replace(QUOTED, "$1$2");
}

function lettersIn(arg: string): string[] {
  return [...arg.matchAll(PLACEHOLDER)].map(([, letter = ""]) => letter);
}

function isPlaceholder(letter: string): letter is Placeholder {
  return PLACEHOLDERS.some((known) => known === letter);
}

/** It never quotes the command, whose arguments may hold a key. */
function invalid(cause: string, remedy: string): SettingsError {
  return new SettingsError(`RESOLVER is not valid: ${cause}. ${remedy}.`);
}
