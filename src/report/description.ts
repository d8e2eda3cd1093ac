import { slot } from "../config/placeholders.js";
import { fillTemplate, type Placeholders } from "../config/template.js";
import type { Chosen } from "../merge/choices.js";
import { isUtf8Path } from "../merge/names.js";
import type { PickWarning } from "../merge/warnings/warning.js";
import { BACKPORT_MARKER, type BackportFacts } from "../state/backport.js";
import { writeMarker } from "../state/marker.js";
import type { FileReport, SiblingReport } from "../state/outcome.js";
import { NO_CODE_LEFT, renderChosen } from "./choices.js";
import { MAX_TEXT_LENGTH } from "./comment.js";
import { DETAILS, trimFiles } from "./file-reports.js";
import { describeKind, describeProposal, describeSibling, renderFiles } from "./files.js";
import { bullets, clip, code, folded, listed, paragraphs, pullLinks } from "./markdown.js";
import { silence } from "./mentions.js";
import { RENAMES_CUT_SHORT } from "./row.js";
import { describeWarning } from "./warnings.js";

const MAX_TITLE_LENGTH = 256;
/** The original description gets at least what this leaves. */
const MAX_NOTES_LENGTH = 50_000;
const LEFT_OUT_SHOWN = 20;
const LINKS_SHOWN = 20;
const PATHS_STORED = 100;

export const STARTS_NO_CI =
  "CI does not start by itself on a backport that the workflow's own token opened. Select \"Approve workflows to run\" on the backport, or push a commit to it. To avoid this, give the Action an App's `app_id` and `private_key`.";

/** What a description says of a pick, apart from where it came from. */
export interface Notes {
  leftOut: string[];
  chosen?: Chosen | undefined;
  draft?: DraftNotes;
  cautions?: PickWarning[] | undefined;
  leavesNoCode?: boolean | undefined;
}

export interface DraftNotes {
  files: FileReport[];
  sibling: SiblingReport | undefined;
  renamesCutShort: boolean;
  unsettled: number;
  hasUnmarked: boolean;
  isLabelled?: boolean;
  /** The lines at which conflict markers start, by path. */
  markerLines: Map<string, number[]>;
}

export interface Contents extends Notes {
  facts: BackportFacts;
  /** Where the files can be edited. */
  place?: { repositoryUrl: string; branch: string };
  /** Whether it is opened with a workflow's own token. */
  startsNoCi?: boolean;
}

export function contentsOf(
  { leftOut, chosen, draft, cautions, leavesNoCode }: Notes,
  { source, included = [], originals = [] }: Pick<BackportFacts, "source"> & Partial<BackportFacts>,
): Contents {
  const decided = [...leftOut, ...(chosen?.keys() ?? [])];
  const facts = {
    source,
    included,
    originals: originals.length > 0 ? originals : undefined,
    decided: decided.length > 0 && decided.length <= PATHS_STORED ? decided : undefined,
    hasLeftOut: leftOut.length > 0 || undefined,
    hasChoices: chosen && true,
    leavesNoCode: leavesNoCode || undefined,
    draft: draft && {
      unsettled: draft.unsettled,
      hasUnmarked: draft.hasUnmarked,
      isLabelled: draft.isLabelled,
    },
  };
  return { facts, leftOut, chosen, draft, cautions };
}

export function renderTitle(template: string, values: Placeholders): string {
  const title = fillTemplate(template, values).replace(/\s+/g, " ").trim();
  return clip(title || `Backport of #${values.pull_number}`, MAX_TITLE_LENGTH);
}

/** Mentions in the template are meant; those in the copied text are silenced. */
export function renderDescription(
  template: string,
  values: Placeholders,
  contents: Contents,
): string {
  const notes = renderNotes(contents, values.target_branch);
  const marker = writeMarker(BACKPORT_MARKER, contents.facts);
  // The notes go above the copied description, which may be long or leave a fence open.
  const copyAt = template.indexOf(slot("pull_description"));
  const splitAt = copyAt < 0 ? template.length : Math.max(template.lastIndexOf("\n\n", copyAt), 0);
  const [opening, rest] = [template.slice(0, splitAt), template.slice(splitAt)];

  for (let room = values.pull_description.length; ; ) {
    // Cut first: a cut can turn code, where a mention is harmless, into text.
    const copy = room > 0 ? silence(clip(values.pull_description, room)) : "";
    const fill = (part: string): string =>
      fillTemplate(part, { ...values, pull_description: copy }).trim();
    const text = paragraphs(fill(opening), notes, fill(rest));
    const excess = text.length + marker.length - MAX_TEXT_LENGTH;
    if (excess <= 0 || room <= 0) return paragraphs(clip(text, text.length - excess), marker);
    room = Math.max(room - excess, room >> 1);
  }
}

function renderNotes(contents: Contents, target: string): string {
  const { facts, leftOut, chosen, draft, place, cautions = [] } = contents;
  const general = paragraphs(
    facts.leavesNoCode && `**${NO_CODE_LEFT}**`,
    cautions.length > 0 && "**Check these places before you merge:**",
    bullets(cautions.map(describeWarning)),
    facts.included.length > 0 && `It also holds ${pullLinks(facts.included)}.`,
    chosen && renderChosen(chosen, target),
    leftOut.length > 0 &&
      `Left out by \`skip_on_conflict\`: the changes to ${listed(leftOut.map(code), LEFT_OUT_SHOWN)}. ${code(target)} keeps its own version.`,
    contents.startsNoCi && STARTS_NO_CI,
  );
  if (!draft) return general;

  let notes = "";
  for (const detail of DETAILS) {
    const shown = trimFiles(draft.files, detail);
    notes = paragraphs(
      renderTasks({ ...draft, files: shown }, target, place),
      draft.sibling && describeSibling(draft.sibling),
      draft.renamesCutShort && RENAMES_CUT_SHORT,
      folded(
        [target],
        "each conflict, and what was chosen",
        renderFiles([{ target, files: shown }], draft.files.length),
      ),
      general,
    );
    if (notes.length <= MAX_NOTES_LENGTH) break;
  }
  return notes;
}

function renderTasks(
  { files, unsettled, markerLines }: DraftNotes,
  target: string,
  place: Contents["place"],
): string {
  const tasks = files.map((file) =>
    file.methods.length > 0
      ? `[ ] Review the proposal for ${code(file.path)} (${describeProposal(file)})`
      : `[ ] Finish ${code(file.path)} (${describeKind(file, target)})${editorLinks(file.path, markerLines.get(file.path), place)}`,
  );
  const lead =
    unsettled > 0
      ? "**This is not a clean cherry-pick. Finish the files below, and push to this branch.**"
      : "**This is not a clean cherry-pick. Review the proposed resolution before you merge.**";
  return paragraphs(lead, bullets([...new Set(tasks)]));
}

function editorLinks(path: string, lines: number[] | undefined, place: Contents["place"]): string {
  if (!place || !lines || !isUtf8Path(path)) return "";
  const file = `${place.branch}/${path}`.split("/").map(encodeURIComponent).join("/");
  // A bracket would end the link.
  const url = `${place.repositoryUrl}/edit/${file.replaceAll("(", "%28").replaceAll(")", "%29")}`;
  return `: edit ${listed(
    lines.map((line) => `[line ${line}](${url}#L${line})`),
    LINKS_SHOWN,
  )}`;
}
