import { posix } from "node:path";
import { asFile, type Entry, type Sha } from "../objects.js";
import type { Store } from "../store.js";
import { readLines } from "../text-file.js";
import { entryAt } from "../trees.js";
import { type Comparison, compareLines } from "./compare.js";
import { EDIT_LIMITS, type Edit, type EditedFile } from "./edits.js";
import { type FoundFile, findFiles, type Hints } from "./find-files.js";
import { findLandmarks, findPlace, indexText } from "./place.js";
import type { EditState } from "./state.js";

/** What a tree shows of one edit. */
export interface Finding extends Comparison {
  /** What the tree calls the file, if it has it. */
  path: string | undefined;
}

export type Coverage = Map<Edit, Finding>;

/** Which of the edits a tree has. It knows no history, so it cannot say who made or undid one. */
export async function coverage(
  store: Store,
  edits: Edit[],
  tree: Sha,
  hints: Hints = {},
): Promise<Coverage> {
  const byFile = new Map<EditedFile, Edit[]>(edits.map(({ file }) => [file, []]));
  for (const edit of edits) byFile.get(edit.file)?.push(edit);
  const files = await findFiles(store, byFile, tree, hints);
  const findings: Coverage = new Map();
  const compare = async (file: EditedFile, its: Edit[]): Promise<void> => {
    const found = files.get(file);
    const judge = await judgeOf(store, file, found);
    for (const edit of its) findings.set(edit, judge(edit));

    // Code moves between files, so an edit that has no place in its own may be in another.
    const homeless = its
      .filter(({ kind, isEssential }) => kind === "lines" && isEssential)
      .filter((edit) => !found || findings.get(edit)?.state === "inapplicable");
    for (const path of (homeless.length > 0 && (await hints.otherPaths?.())) || []) {
      const entry = asFile(await entryAt(store, tree, path));
      const elsewhere = await judgeOf(store, file, entry && { path, entry });
      for (const edit of homeless) {
        const finding = elsewhere(edit);
        if (finding.content && isThere(finding)) findings.set(edit, finding);
      }
    }
  };
  await Promise.all([...byFile].map(([file, its]) => compare(file, its)));
  return findings;
}

/** Whether the content alone shows the edit, whoever wrote it. */
export function isThere(finding: Comparison | undefined): boolean {
  return finding?.state === "present" || finding?.state === "adapted";
}

async function judgeOf(
  store: Store,
  { path: ownPath, text, before, after }: EditedFile,
  found: FoundFile | undefined,
): Promise<(edit: Edit) => Finding> {
  const path = found?.path;
  const entry: Entry | undefined = found?.entry;
  const lines = text && entry && (await readLines(store, entry, EDIT_LIMITS.fileBytes));
  const other = lines && indexText(ownPath, lines);
  const landmarks = text && other ? findLandmarks(text, other) : [];
  const whole = (state: EditState, content = entry?.id ?? ""): Finding => {
    const applies = state === "absent" && entry?.id === before?.id;
    return { state, path, content, applies, isIntact: applies, surplus: [] };
  };
  return (edit) => {
    if (found && !entry) return whole("unclear");
    if (edit.kind === "removal") return whole(entry ? "absent" : "present", "");
    if (!found || !entry) return whole(before ? "inapplicable" : "absent");
    if (edit.kind === "rename") return whole(stateOfName(found, edit.file), "");
    if (edit.kind === "mode") return whole(entry.mode === after?.mode ? "present" : "absent", "");
    if (edit.kind === "lines" && text && other) {
      const place = findPlace(text, edit.span, other, landmarks);
      return { path, ...compareLines(text, { span: edit.span, place, other }) };
    }
    if (entry.id === before?.id) return whole("absent");
    return whole(entry.id === after?.id ? "present" : "unclear");
  };
}

/** A branch may keep the file in another directory, before and after the rename. */
function stateOfName(found: FoundFile, { path, oldPath }: EditedFile): EditState {
  const { path: name, keepsOldFile } = found;
  if (name === path) return keepsOldFile ? "absent" : "present";
  if (posix.basename(name) === posix.basename(oldPath)) return "absent";
  return posix.basename(name) === posix.basename(path) ? "present" : "unclear";
}
