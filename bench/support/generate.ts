import { readGraph } from "../../src/tools/demo/history.js";
import type { Case } from "./cases.js";
import type { History } from "./histories.js";
import { createJudge, git } from "./judge.js";
import { scratchFolder } from "./scratch.js";

export interface Shape {
  files: number;
  /** On the main branch. Each changes files that no other does. */
  commits: number;
  filesPerCommit: number;
  /** Makes every commit with such a number conflict. */
  conflictEvery?: number;
}

const LINES = 40;
/** The release branch also differs in one file of this many, all over the tree. */
const DRIFT = 50;
const EDITED_LINE = { release: 3, conflicting: 4, clean: 30 };

/**
 * A main branch and a release branch. The release branch has an edit of its own in every file that
 * the main branch changes, so each needs a real merge. The cases are the commits, oldest first.
 */
export async function generateHistory(shape: Shape): Promise<History> {
  const path = scratchFolder("history");
  await git(path, ["init", "--quiet", "--bare"]);
  await git(path, ["fast-import", "--quiet"], importScript(shape));

  const judge = await createJudge(path);
  const onto = await git(path, ["rev-parse", "release"]);
  const cases: Case[] = [];
  for (const source of (await git(path, ["rev-list", "--reverse", "release..main"])).split("\n")) {
    cases.push({ source, onto, siblings: [], ...(await judge([source], onto)) });
  }
  const graph = await readGraph(path, ["main", "release"]);
  return { name: "a generated history", path, cases, graph, judge };
}

function importScript({ files, commits, filesPerCommit, conflictEvery = 0 }: Shape): string {
  const all = Array.from({ length: files }, (_, file) => file);
  const stride = Math.floor(files / (commits * filesPerCommit));
  const changed = all.filter((file) => file % stride === 0).slice(0, commits * filesPerCommit);
  const drifted = new Set([...changed, ...all.filter((file) => file % DRIFT === 0)]);
  // Three levels at any size, so a larger repository has larger directories.
  const fanOut = Math.ceil(Math.cbrt(files));

  const write = (file: number, editedLine?: number): string => {
    const [top, middle] = [file / fanOut ** 2, (file / fanOut) % fanOut].map(Math.floor);
    const lines = Array.from({ length: drifted.has(file) ? LINES : 1 }, (_, line) =>
      line === editedLine ? `edited line ${line}\n` : `export const value${line} = ${file};\n`,
    );
    return `M 100644 inline package-${top}/module-${middle}/file-${file}.js\n${data(lines.join(""))}`;
  };
  const commit = (branch: string, number: number, writes: string[]): string =>
    `commit refs/heads/${branch}\ncommitter contributor <contributor@example.com> ${1_700_000_000 + number * 60} +0000\n${data(`Change ${number} on ${branch}\n`)}${writes.join("")}`;

  const changes = Array.from({ length: commits }, (_, index) => {
    const line = (index + 1) % conflictEvery === 0 ? EDITED_LINE.conflicting : EDITED_LINE.clean;
    const own = changed.slice(index * filesPerCommit, (index + 1) * filesPerCommit);
    return commit(
      "main",
      index + 1,
      own.map((file) => write(file, line)),
    );
  });
  return [
    commit(
      "main",
      0,
      all.map((file) => write(file)),
    ),
    "reset refs/heads/release\nfrom refs/heads/main\n",
    commit(
      "release",
      1,
      [...drifted].map((file) => write(file, EDITED_LINE.release)),
    ),
    ...[2, 3, 4, 5].map((number) =>
      commit("release", number, [`M 100644 inline VERSION\n${data(`1.${number}\n`)}`]),
    ),
    ...changes,
  ].join("");
}

function data(text: string): string {
  return `data ${text.length}\n${text}\n`;
}
