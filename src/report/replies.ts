import { writeMarker } from "../state/marker.js";
import { REPLY_MARKER } from "../state/reply.js";
import type { Row } from "../state/status.js";
import { clip, code, listed, paragraphs, plain, table } from "./markdown.js";

const PATHS_SHOWN = 20;

const FORMS = table(
  ["Comment", "What the bot does"],
  [
    ["`/backport v0.6 v0.5`", "Backports to these branches, now or when this merges."],
    ["`/backport v0.6+`", "Backports to that branch, and to each newer maintained one."],
    ["`/backport`", "Tries again where a backport did not open."],
    ["`/backport v0.6 --with #12 #15`", "Backports those merged pull requests with this one."],
    ["`/backport v0.6 --draft`", "Opens a draft in spite of conflicts, with proposals or markers."],
    [
      "`/backport v0.6 --theirs PATH`",
      "Where lines of that file conflict, takes this pull request's.",
    ],
    ["`/backport v0.6 --ours PATH`", "Keeps the branch's lines instead. `--both` keeps both."],
    ["`/backport v0.6 --without PATH`", "Leaves that file as the branch has it."],
    ["`/backport v0.6 --force`", "Backports even where the change seems to be there already."],
    [
      "`/backport done v0.6`",
      "Accepts the branch as it is, as after a fix that was made another way.",
    ],
    ["`/backport cancel v0.6`", "Withdraws the request, and closes an untouched backport."],
    ["`/backport help`", "Shows this."],
  ],
);

export function helpReply(to: string): string {
  return paragraphs(
    "**To ask for a backport, add a label such as `backport v0.6`, or comment.** A command stands on its own line, and needs write permission.",
    FORMS,
    writeMarker(REPLY_MARKER, { to }),
  );
}

export function malformedReply(
  to: string,
  { problem, paths }: { problem: string; paths?: string[] },
): string {
  const cause = plain(clip(problem, 500));
  const parts = paths
    ? [
        `**Correct the path, and comment again.** ${cause}`,
        paths.length > 0 && `The conflict is in ${listed(paths.map(code), PATHS_SHOWN)}.`,
      ]
    : [`**Write the command in one of these forms.** ${cause}`, FORMS];
  return paragraphs(...parts, writeMarker(REPLY_MARKER, { to }));
}

export function noTargetReply(to: string): string {
  return paragraphs(
    "**Name a branch, as in `/backport v0.6`.** The bot has seen no label or command that names one, so there is nothing to try again.",
    writeMarker(REPLY_MARKER, { to }),
  );
}

export function refusalReply(
  to: string,
  { login, isBot }: { login: string; isBot: boolean },
): string {
  return paragraphs(
    `**Ask a maintainer to request this backport.** A command needs write permission on this repository, and ${code(login)} does not have it.`,
    isBot && "An App's commands count once `command_apps` lists it.",
    writeMarker(REPLY_MARKER, { to, refused: login }),
  );
}

export function closedReply(to: string): string {
  return paragraphs(
    "**Comment on the pull request that merged this change.** This one was closed unmerged, so there is nothing to backport. The command counts if it is reopened and merged.",
    writeMarker(REPLY_MARKER, { to }),
  );
}

export function revertWarning(revert: string, source: { number: number; base: string }): string {
  return paragraphs(
    `**Check that this backport is still wanted.** #${source.number} was reverted on ${code(source.base)}, by ${revert}. If you merge this, the branch may need that revert too.`,
    writeMarker(REPLY_MARKER, { to: revert }),
  );
}

/** News that a person must hear of. Without rows, it is that the configuration is broken. */
export interface Notice {
  id: string;
  people: string[];
  rows: Row[];
}

export function mentions({ people }: Notice): string {
  return people.map((login) => `@${login}`).join(" ");
}

export function noticeReply(notice: Notice, commentUrl: string): string {
  const problems = notice.rows.map(({ target, outcome }) => {
    if (outcome.kind === "no-branch") return `there is no branch ${code(target)}`;
    if (outcome.kind === "conflict") return `this conflicts on ${code(target)}`;
    if (outcome.kind === "partial") return `only a part of this is on ${code(target)}`;
    if (outcome.kind !== "backport") return `the backport to ${code(target)} was refused`;
    if (outcome.unmet) return `#${outcome.pull} could not be renewed`;
    return `#${outcome.pull} ${outcome.stale ? "no longer merges into" : "is now a draft, after a merge into"} ${code(target)}`;
  });
  const news = listed(problems, 5) || "the backport configuration has an error";
  return paragraphs(
    `${mentions(notice)}, ${news}. [The status comment](${commentUrl}) has the next step.`,
    writeMarker(REPLY_MARKER, { to: notice.id }),
  );
}
