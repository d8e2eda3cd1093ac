import { posix } from "node:path";
import { covers } from "../../config/choices.js";
import { type Command, malformed } from "../../config/commands.js";
import { nearest } from "../../config/nearest.js";
import { ObjectReader } from "../../github/object-reader.js";
import { readOpenChange } from "../../github/open-change.js";
import { readSources } from "../../github/sources.js";
import { withStore } from "../../merge/store.js";
import { filesOf } from "../../merge/trees.js";
import { clip } from "../../report/markdown.js";
import { orNothing } from "../common/best-effort.js";
import { readStatus } from "../common/own-comments.js";
import type { Pass } from "../common/pass.js";
import { findLandedWith } from "../pick/included.js";
import { commitsOf } from "../pick/prepare.js";

const MAX_SHOWN = 200;

/** A mistyped path voids its comment: the rest could backport what was meant to be left out. */
export async function checkPaths(pass: Pass, commands: Command[]): Promise<Command[]> {
  const backports = commands.filter((command) => command.kind === "backport");
  const named = backports.flatMap(({ choices = [] }) => choices.flatMap(({ paths }) => paths));
  if (named.length === 0) return commands;
  const unknownIn = (paths: string[]): string | undefined =>
    named.find((one) => !paths.some((path) => covers(one, path)));

  // A conflict names a file as the target calls it, which the change may not.
  const { status, excerpts } = readStatus(pass.bot, pass.pull.comments);
  const conflicts = status.rows.flatMap(({ outcome }) =>
    outcome.kind === "conflict" ? outcome : [],
  );
  const opened = status.rows.flatMap(({ outcome }) => (outcome.kind === "backport" ? outcome : []));
  const conflicting = [
    ...conflicts.flatMap(({ paths }) => paths),
    ...excerpts.flatMap(({ files }) => files.map(({ path }) => path)),
    ...opened.flatMap(({ draft, stale = [] }) => [...(draft?.paths ?? []), ...stale]),
  ];
  const known = [...pass.pull.paths, ...conflicting];
  if (unknownIn(known) === undefined) return commands;

  const included = [
    ...backports.flatMap(({ prerequisites }) => prerequisites),
    ...conflicts.flatMap((conflict) => conflict.included),
  ];
  const changed = await orNothing(changedPaths(pass, [...new Set(included)]));
  const made = await readSources(
    pass.repo,
    opened.map(({ pull }) => pull),
  );
  const paths = [...known, ...(changed ?? []), ...made.flatMap((backport) => backport.paths)];
  const unknown = changed && unknownIn(paths);
  if (unknown === undefined) return commands;
  const hint = paths.length > 0 ? ` The nearest is "${nearestPath(unknown, paths)}".` : "";
  const problem = malformed(`"${clip(unknown, MAX_SHOWN)}" is not in this change.${hint}`);
  return [{ ...problem, paths: [...new Set(conflicting)] }];
}

async function changedPaths(pass: Pass, included: number[]): Promise<string[]> {
  const { repo, pull, scratchRoot } = pass;
  const open = pull.landing ? [] : [await readOpenChange(repo, pull)];
  const steps = [...commitsOf(await findLandedWith(pass, included)), ...open];
  const files = await withStore(scratchRoot, new ObjectReader(repo), (store) =>
    filesOf(store, steps),
  );
  return files.map(({ path }) => path);
}

/** People often type only a file's name. */
function nearestPath(typed: string, paths: string[]): string {
  const name = nearest(
    posix.basename(typed),
    paths.map((path) => posix.basename(path)),
  );
  const named = paths.filter((path) => posix.basename(path) === name.name);
  return nearest(typed, name.isSlip ? named : paths).name;
}
