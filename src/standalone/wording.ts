import { createHash } from "node:crypto";
import { backportBranch, pullTextFor } from "../backport/pick/naming.js";
import { type Config, DEFAULT_CONFIG } from "../config/schema.js";
import { stripBackportPrefix } from "../config/template.js";
import type { PullText } from "../github/pulls.js";
import type { Repository } from "../github/repository.js";
import type { Pull } from "../github/source-pull.js";
import { subjectOf } from "../merge/commit.js";
import { MAX_TEXT_LENGTH } from "../report/comment.js";
import { contentsOf, type Notes, renderDescription, renderTitle } from "../report/description.js";
import { bullets, clip, code, counted, paragraphs, plain } from "../report/markdown.js";
import { silenceTitle } from "../report/mentions.js";
import { withoutMarker } from "../state/marker.js";
import type { Change } from "./change.js";
import { nameOf } from "./repositories.js";

export interface Subject {
  repo: Repository;
  config: Config;
  change: Change;
  message?: string | undefined;
}

const NO_SOURCE = { pull_number: "", pull_description: "", pull_author: "", issue_refs: "" };
const SHORT_ID = 7;
const MAX_SUBJECT = 72;
const MAX_LISTED = 100;

/** The pull request of this repository that the change is. Another's number means nothing here. */
export function sourcePullOf({ repo, change }: Subject): Pull | undefined {
  return change.origin.id === repo.id ? change.pull : undefined;
}

/** The same change always gets the same name, which is how a second run finds the first. */
export function branchFor(subject: Subject, target: string): string {
  const source = sourcePullOf(subject);
  if (source) return backportBranch(subject.config, source.number, target);
  const steps = subject.change.commits.map(({ id, mainline = 1 }) =>
    mainline > 1 ? `${id}^${mainline}` : id,
  );
  const last = subject.change.commits.at(-1)?.id ?? "";
  const digest = createHash("sha1").update(steps.join()).digest("hex");
  const ids = steps.join() === last ? [last] : [last, digest];
  return `cherry-pick-${ids.map((id) => id.slice(0, SHORT_ID)).join("-")}-to-${target}`;
}

export function textFor(subject: Subject, target: string, notes: Notes): PullText {
  const source = sourcePullOf(subject);
  if (!source) return commitsText(subject, target, notes);
  return pullTextFor(subject, source, target, contentsOf(notes, { source: source.number }));
}

/** The repository's templates speak of a source pull request, and here there is none. */
function commitsText({ repo, change, message }: Subject, target: string, notes: Notes): PullText {
  const { origin, commits, pull } = change;
  const [first = "", ...rest] = commits.map(subjectOf);
  const subjects = `${first || "Cherry-pick"}${rest.length > 0 ? ` and ${rest.length} more` : ""}`;
  const title = message ? subjectOf({ message }) : (pull?.title ?? subjects);

  const place = origin.id === repo.id ? "" : `${nameOf(origin)}@`;
  const what = pull ? `${nameOf(origin)}#${pull.number}` : counted(commits.length, "commit");
  const items = commits
    .slice(0, MAX_LISTED)
    .map((commit) => `${place}${commit.id} ${plain(clip(subjectOf(commit), MAX_SUBJECT))}`);
  const unlisted = commits.length - items.length;
  const body = paragraphs(
    `Cherry-pick of ${what} to ${code(target)}.`,
    bullets(unlisted > 0 ? [...items, `${unlisted} more`] : items),
    renderNotes(notes, target),
  );
  return {
    title: renderTitle(DEFAULT_CONFIG.pull_title, {
      pull_title: silenceTitle(stripBackportPrefix(title, DEFAULT_CONFIG), repo.owner),
      target_branch: target,
      ...NO_SOURCE,
    }),
    body: clip(body, MAX_TEXT_LENGTH),
  };
}

/** The bot's account of the conflicts, in Markdown, for a text that has no source pull request. */
export function renderNotes(notes: Notes, target: string): string {
  const values = { ...NO_SOURCE, pull_title: "", target_branch: target };
  return withoutMarker(renderDescription("", values, contentsOf(notes, { source: 0 })));
}
