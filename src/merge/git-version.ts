import { tmpdir } from "node:os";
import { runGit } from "./git.js";

const OLDEST = { major: 2, minor: 39 };
const REMEDY = `Install git ${OLDEST.major}.${OLDEST.minor} or newer, and put it on the PATH.`;

/** One line with the remedy, when git is missing or too old. */
export async function gitProblem(): Promise<string | undefined> {
  const result = await runGit(["--version"], tmpdir(), {}).catch(() => undefined);
  const version = /(\d+)\.(\d+)[.\d]*/.exec(result?.stdout.toString() ?? "");
  if (!version) return `git was not found. ${REMEDY}`;

  const [major, minor] = [Number(version[1]), Number(version[2])];
  const recent = major > OLDEST.major || (major === OLDEST.major && minor >= OLDEST.minor);
  return recent ? undefined : `git ${version[0]} is too old. ${REMEDY}`;
}
