import { readGit } from "../../src/tools/demo/git.js";
import type { Kind } from "./cases.js";

// Messages are read here with none of the bot's code, since these answers judge the bot.

export interface Entry {
  id: string;
  parents: number;
  /** The committer's date. */
  seconds: number;
  subject: string;
  /** The author, author date and subject, which a pick keeps. */
  identity: string;
  /** Commits that the message names, by short id: with `-x`, as reverted, and in any way. */
  picks: string[];
  reverts: string[];
  mentions: string[];
}

export interface Answer {
  kind: Kind;
  maintainer?: string;
}

const SHORT = 7;

export async function readLog(path: string, tips: string[]): Promise<Map<string, Entry>> {
  const format = "--format=%H%n%P%n%ct%n%ae %at%n%s%n%B%x00";
  const log = await readGit(path, ["rev-list", "--no-commit-header", format, ...tips, "--"]);
  const entries = log.split("\0").slice(0, -1).map(parseEntry);
  return new Map(entries.map((entry) => [entry.id, entry]));
}

/** Says how a source stands by a branch's log, which is newest first. Undefined where in doubt. */
export function answersFrom(log: Entry[]): (source: Entry) => Answer | undefined {
  const picksOf = indexBy(log, ({ picks }) => picks);
  const revertsOf = indexBy(log, ({ reverts }) => reverts);
  const mentionsOf = indexBy(log, ({ mentions }) => mentions);
  const withIdentity = indexBy(log, ({ identity }) => [identity]);
  const withSubject = indexBy(log, ({ subject }) => [subject]);
  const short = ({ id }: Entry): string => id.slice(0, SHORT);

  return (source) => {
    const picks = picksOf(short(source));
    const copies = [...new Set([...picks, ...withIdentity(source.identity)])];
    const [copy] = copies;
    if (!copy) {
      const traces = [...mentionsOf(short(source)), ...withSubject(source.subject)];
      return traces.length === 0 ? { kind: "missing" } : undefined;
    }
    // A revert that was itself picked names the source, and not the copy.
    const [revert] = [source, ...copies].flatMap((each) => revertsOf(short(each)));
    if (!revert) {
      if (withSubject(`Revert "${copy.subject}"`).length > 0) return undefined;
      return { kind: picks.length > 0 ? "picked" : "untraced", maintainer: copy.id };
    }
    const mayBeBack =
      revertsOf(short(revert)).length > 0 ||
      [...copies, ...withSubject(copy.subject)].some(
        (each) => log.indexOf(each) < log.indexOf(revert),
      );
    return mayBeBack ? undefined : { kind: "reverted", maintainer: copy.id };
  };
}

function parseEntry(text: string): Entry {
  const [id = "", parents = "", seconds, author, subject = ""] = text.trimStart().split("\n", 5);
  const message = text.trimStart().split("\n").slice(5).join("\n");
  const named = (pattern: RegExp): string[] =>
    (message.match(pattern) ?? []).map((each) => each.slice(0, SHORT));
  return {
    id,
    parents: parents.split(" ").filter(Boolean).length,
    seconds: Number(seconds),
    subject,
    identity: `${author} ${subject}`,
    picks: named(/(?<=cherry picked from commit )[0-9a-f]{7,40}/g),
    reverts: named(/(?<=reverts commit\s)[0-9a-f]{7,40}/g),
    mentions: named(/\b[0-9a-f]{7,40}\b/g),
  };
}

function indexBy(log: Entry[], keysOf: (entry: Entry) => string[]): (key: string) => Entry[] {
  const index = new Map<string, Entry[]>();
  for (const entry of log) {
    for (const key of keysOf(entry)) {
      if (!index.get(key)?.push(entry)) index.set(key, [entry]);
    }
  }
  return (key) => index.get(key) ?? [];
}
