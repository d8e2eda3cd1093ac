import { isDeepStrictEqual } from "node:util";
import { lockFileAt } from "../merge/proposals/dependencies/lock-files.js";
import { FORMER_METHODS, METHODS } from "../merge/proposals/methods.js";
import type { FileReport, HunkReport, SiblingReport } from "../state/outcome.js";
import type { Conflicted } from "./choices.js";
import { groupBy } from "./group-by.js";
import { code, counted, fence, listed, paragraphs, plain } from "./markdown.js";

const MEANING: Record<string, string> = {
  content: "both sides changed the same or neighbouring lines",
  "add/add": "both sides added this file",
  binary: "both sides changed this binary file",
  submodule: "the sides point this submodule at different commits",
  "rename/delete": "one side renamed it, and the other does not have it",
  "rename/rename": "the sides gave it different names",
  "file/directory": "it is a file on one side and a directory on the other",
  "file type": "the sides disagree on whether it is a file, a symlink or a submodule",
  "directory rename": "one side moved its directory, and the other added to it",
  "possible rename": "one side may have it under another name",
};

/** One file, as it conflicts on one target. */
type Version = { target: string; file: FileReport };

/**
 * Each conflicting file with its kind, and for each hunk the two sides and the proposal. The
 * targets conflict in the same files, and what they share is said once.
 */
export function renderFiles(conflicts: [Conflicted, ...Conflicted[]], total: number): string {
  const [{ files }] = conflicts;
  const hasSeveralCommits = new Set(files.map(({ commit }) => commit)).size > 1;
  const sections = files.map((file, index) => {
    const versions = conflicts.map(({ target, files: its }) => ({
      target,
      file: its[index] ?? file,
    }));
    return renderFile(file, versions, hasSeveralCommits);
  });
  const hunks = conflicts
    .flatMap((conflict) => conflict.files)
    .reduce((sum, file) => sum + file.hunkCount - file.hunks.length, 0);
  const hidden = [
    ...(hunks > 0 ? [counted(hunks, "more hunk")] : []),
    ...(total > files.length ? [counted(total - files.length, "more file")] : []),
  ];
  return paragraphs(...sections, hidden.length > 0 && `No room to show ${listed(hidden)}.`);
}

export function describeKind({ kind, absentFrom }: FileReport, target: string | undefined): string {
  const branch = target === undefined ? "the branch" : code(target);
  if (kind !== "modify/delete") return `${kind}: ${MEANING[kind] ?? "the sides disagree"}`;
  return absentFrom === "change"
    ? `${kind}: the change deletes it, and ${branch} has other content in it`
    : `${kind}: the change edits it, and ${branch} does not have it`;
}

export function describeSibling({ pull, alsoDiffers, alsoDiffersCount }: SiblingReport): string {
  const origin = `The proposal draws on #${pull}.`;
  if (alsoDiffersCount === 0) return origin;
  const paths = listed(alsoDiffers.map(code), alsoDiffers.length, alsoDiffersCount);
  return `${origin} Outside the conflicts, that also differs from the source in ${paths}, so review those too.`;
}

export function describeProposal({ methods, movedTo }: FileReport): string {
  return describeMethods(methods) + (movedTo ? `, which is ${code(movedTo)}` : "");
}

/** A lock file is no text to merge, whatever its hunks look like. */
export function describeLockFile({ path, kind }: FileReport): string | undefined {
  const lock = kind === "content" ? lockFileAt(path) : undefined;
  if (!lock) return undefined;
  if (lock.command.length === 0) {
    return "This file must be regenerated: take the target's version, and run the tool that writes it.";
  }
  const where = lock.directory ? ` in ${code(lock.directory)}` : "";
  return `This file must be regenerated: take the target's version, and run ${code(lock.command.join(" "))}${where}.`;
}

function describeMethods(methods: string[]): string {
  const phrases: Record<string, string | undefined> = { ...FORMER_METHODS, ...METHODS };
  const describe = (method: string): string => {
    const program = /^resolver:(.+)/s.exec(method)?.[1];
    return program ? `made by the resolver ${code(program)}` : (phrases[method] ?? plain(method));
  };
  return methods.map(describe).join("; ");
}

function renderFile(file: FileReport, versions: Version[], namesCommit: boolean): string {
  const where = namesCommit ? ` in ${file.commit}` : "";
  const isSettledUnseen = file.methods.length > 0 && file.hunks.length === 0;
  const hunks = versions.flatMap(({ target, file: its }) =>
    its.hunks.map((hunk) => ({ ...hunk, branch: target })),
  );
  const kind = describeKind(file, versions.length > 1 ? undefined : versions[0]?.target);
  // One target can meet the same change twice, and those are two hunks.
  const turnOf = (hunk: BranchHunk): number =>
    hunks
      .filter((one) => one.branch === hunk.branch && isDeepStrictEqual(one.change, hunk.change))
      .indexOf(hunk);
  return paragraphs(
    `**${code(file.path)}**${where} (${kind})`,
    isSettledUnseen && `Proposed: ${describeProposal(file)}.`,
    file.methods.length === 0 && describeLockFile(file),
    ...groupBy(hunks, (hunk) => [hunk.change, turnOf(hunk)]).map(renderHunk),
  );
}

type BranchHunk = HunkReport & { branch: string };

/** One part of the change, on each branch where it conflicts. */
function renderHunk(hunks: [BranchHunk, ...BranchHunk[]]): string {
  const block = (lines: string[]): string =>
    lines.length > 0 ? `:\n\n${fence(lines.join("\n"))}` : " nothing.";
  const sides = groupBy(hunks, ({ target }) => target).map((same) => {
    const places = same.map(({ branch, line }) => `${code(branch)} (line ${line})`);
    const [{ line, branch, target }] = same;
    return `${same.length > 1 ? `${listed(places)} have` : `At line ${line}, ${code(branch)} has`}${block(target)}`;
  });
  const proposals = groupBy(hunks, ({ proposal }) => proposal).map((same) => {
    const [{ proposal }] = same;
    const whose =
      same.length < hunks.length ? ` for ${listed(same.map(({ branch }) => code(branch)))}` : "";
    return (
      proposal &&
      `The proposal${whose} (${describeMethods([proposal.method])}) is${block(proposal.chosen)}`
    );
  });
  return paragraphs(
    ...sides,
    `The change is:\n\n${fence(hunks[0].change.join("\n"), "diff")}`,
    ...proposals,
  );
}
