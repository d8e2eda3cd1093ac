import { lstat, readFile } from "node:fs/promises";
import { mebibytes } from "../limits.js";
import type { Answer, Failure, Question } from "./answer.js";
import { RESOLVER_LIMITS } from "./limits.js";

/** Any tool's markers, whatever their labels. */
const MARKER_LINE = /^(?:<{7}|>{7}|\|{7}|={7}$).*/gm;

/** What a run that exited with 0 left in `file`, if that can be proposed. */
export async function readResult(
  file: string,
  { base, target, change }: Question,
  secrets: string[],
): Promise<Answer> {
  // A link is not followed, since whatever it points to would be published.
  const stats = await lstat(file).catch(() => undefined);
  if (!stats?.isFile()) return unusable("left no regular file at %A");
  if (stats.size > RESOLVER_LIMITS.resultBytes) {
    return unusable(`left a result of over ${mebibytes(RESOLVER_LIMITS.resultBytes)}`);
  }
  const content = await readFile(file);
  if (content.length === 0) return unusable("left %A empty");
  if (content.equals(target)) return unusable("left %A unchanged");
  if (content.includes(0)) return unusable("left a result that is not text");

  // A project's own files may hold lines that look like markers.
  const versions = [base, target, change];
  const known = new Set(versions.flatMap(markersIn));
  if (markersIn(content).some((line) => !known.has(line))) return unusable("left conflict markers");
  const isLeaked = (secret: string): boolean =>
    content.includes(secret) && !versions.some((version) => version.includes(secret));
  if (secrets.some(isLeaked)) return unusable("wrote one of its secrets into the result");
  return { kind: "resolved", content };
}

function markersIn(content: Buffer): string[] {
  return content.toString("latin1").match(MARKER_LINE) ?? [];
}

function unusable(reason: string): Failure {
  return { kind: "unusable", reason };
}
