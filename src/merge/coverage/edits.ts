import { diffArrays } from "diff";
import { isAncillary, isChangelog, isCiSetting, isTest } from "../ancillary.js";
import { netSteps, type Step } from "../commit.js";
import type { Lines } from "../hunks.js";
import { type Entry, MODE, type Sha } from "../objects.js";
import { MAX_RENAME_PAIRS } from "../other-names.js";
import type { Store } from "../store.js";
import { areAlike, readLines } from "../text-file.js";
import { diffTrees, type FileChange } from "../trees.js";
import { indexText, type Span, type TextChange } from "./place.js";
import { isCode } from "./tokens.js";

/** One file of a change. */
export interface EditedFile extends FileChange {
  /** Differs from `path` where the change renames it. */
  oldPath: string;
  parentTree: Sha;
  /** Undefined for a file that is not text, or is past the limits. */
  text?: TextChange | undefined;
}

/** The smallest part of a change that a branch can have or lack. */
export type Edit = {
  file: EditedFile;
  /** In the changed file. */
  line: number;
  /** False for tests, docs and comments, unless the change has nothing else. */
  isEssential: boolean;
  /** Whether it changes only comments or blank lines in a file of code. */
  isComment?: boolean;
} & ({ kind: "lines"; span: Span } | { kind: "content" | "removal" | "rename" | "mode" });

/** These bound the time of a comparison. A file past them counts as one edit. */
export const EDIT_LIMITS = { files: 300, fileBytes: 2 * 1024 * 1024, changedLines: 2000 };

export async function editsOf(store: Store, steps: readonly Step[]): Promise<Edit[]> {
  const files = (await Promise.all(netSteps(steps).map((step) => filesIn(store, step)))).flat();
  const compared = files
    .toSorted((a, b) => Number(isAncillary(a.path)) - Number(isAncillary(b.path)))
    .slice(0, EDIT_LIMITS.files);
  await Promise.all(
    compared.map(async (file) => {
      file.text = await readTextChange(store, file);
    }),
  );
  const edits = files.flatMap(editsIn);
  const isAboutTesting = files.every(({ path }) => isAncillary(path) || isCiSetting(path));
  // Tests accompany code. Beside nothing but the settings that run them, they are the change.
  const isCodeFile = ({ file: { path } }: Edit): boolean =>
    !isAncillary(path) ||
    (isAboutTesting && isTest(path) && files.some((one) => isCiSetting(one.path)));
  // A release sweeps up a changelog's entries, so they count last of all.
  const isLasting = ({ file }: Edit): boolean => !isChangelog(file.path);
  const tiers = [isCodeFile, isLasting].flatMap((kind) => [
    (edit: Edit) => kind(edit) && changesCode(edit),
    kind,
  ]);
  const counts = tiers.find((tier) => edits.some(tier)) ?? (() => true);
  return edits.map((edit) => ({
    ...edit,
    isEssential: counts(edit),
    isComment: !counts(edit) && isCodeFile(edit),
  }));
}

async function filesIn(store: Store, { parentTree, tree }: Step): Promise<EditedFile[]> {
  const changes = await diffTrees(store, parentTree, tree);
  const removed = new Set(changes.filter(({ after }) => !after));
  let pairs = 0;
  const findOld = async (added: Entry): Promise<FileChange | undefined> => {
    const copy = [...removed].find(({ before }) => before?.id === added.id);
    for (const old of copy ? [] : removed) {
      if (!old.before || pairs++ >= MAX_RENAME_PAIRS) break;
      if (await areAlike(store, old.before, added)) return old;
    }
    return copy;
  };
  const kept: [FileChange, FileChange][] = [];
  for (const change of changes) {
    if (!change.after) continue;
    const old = change.before ? undefined : await findOld(change.after);
    if (old) removed.delete(old);
    kept.push([old ?? change, change]);
  }
  return [...kept, ...[...removed].map((one) => [one, one] as const)].map(
    ([{ path: oldPath, before }, { path, after }]) => ({
      path,
      oldPath,
      before,
      after,
      parentTree,
    }),
  );
}

async function readTextChange(
  store: Store,
  { path, before, after }: FileChange,
): Promise<TextChange | undefined> {
  if (!after || before?.id === after.id) return undefined;
  const [old, current] = await Promise.all(
    [before, after].map((entry) => readLines(store, entry, EDIT_LIMITS.fileBytes)),
  );
  if (!old || !current || old.length + current.length === 0) return undefined;
  return {
    before: indexText(path, old),
    after: indexText(path, current),
    spans: spansBetween(old, current),
  };
}

function spansBetween(old: Lines, current: Lines): Span[] {
  const parts = diffArrays(old, current, { maxEditLength: EDIT_LIMITS.changedLines });
  if (!parts) return [{ before: [0, old.length], after: [0, current.length] }];
  const spans: Span[] = [];
  let [from, to] = [0, 0];
  for (const { added, removed, count } of parts) {
    const last = spans.at(-1);
    const goesOn = last?.before[1] === from && last.after[1] === to;
    const span: Span = goesOn ? last : { before: [from, from], after: [to, to] };
    if (!added) from += count;
    if (!removed) to += count;
    if (!added && !removed) continue;
    [span.before[1], span.after[1]] = [from, to];
    if (!goesOn) spans.push(span);
  }
  return spans;
}

function editsIn(file: EditedFile): Edit[] {
  const { path, oldPath, before, after, text } = file;
  const whole = { file, line: 1, isEssential: true };
  if (!after) return [{ ...whole, kind: "removal" }];
  const hasNewMode = before ? before.mode !== after.mode : after.mode === MODE.executable;
  const kinds = [
    ...(path === oldPath ? [] : ["rename" as const]),
    ...(hasNewMode ? ["mode" as const] : []),
    ...(text || before?.id === after.id ? [] : ["content" as const]),
  ];
  return [
    ...kinds.map((kind) => ({ ...whole, kind })),
    ...(text?.spans ?? []).map(
      (span): Edit => ({ ...whole, kind: "lines", span, line: span.after[0] + 1 }),
    ),
  ];
}

function changesCode(edit: Edit): boolean {
  return edit.kind !== "lines" || codeOf(edit, "before").length + codeOf(edit, "after").length > 0;
}

/** The lines that an edit replaces or adds, without comments and blank lines. */
export function codeOf(edit: Edit, side: keyof Span): Lines {
  const lines = edit.kind === "lines" ? edit.file.text?.[side].lines.slice(...edit.span[side]) : [];
  return lines?.filter(isCode) ?? [];
}
