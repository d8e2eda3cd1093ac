import { z } from "zod";
import { clip, code, paragraphs, plain, table } from "./markdown.js";
import { type MarkerFormat, writeMarker } from "./marker.js";

const reply = z.object({
  /** The command that this answers. */
  to: z.string(),
  /** Whose command was refused for want of permission. */
  refused: z.string().optional(),
});

export const REPLY_MARKER: MarkerFormat<z.infer<typeof reply>> = {
  kind: "reply",
  version: 1,
  schema: reply,
};

const FORMS = table(
  ["Comment", "What the bot does"],
  [
    ["`/backport v0.6 v0.5`", "Backports to these branches, now or when this merges."],
    ["`/backport`", "Tries again where a backport did not open."],
    ["`/backport v0.6 --with #12 #15`", "Puts those merged pull requests first in the backport."],
    ["`/backport v0.6 --draft`", "Opens a draft in spite of conflicts, with proposals or markers."],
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

export function malformedReply(to: string, problem: string): string {
  return paragraphs(
    `**Write the command in one of these forms.** ${plain(clip(problem, 500))}`,
    FORMS,
    writeMarker(REPLY_MARKER, { to }),
  );
}

export function noTargetReply(to: string): string {
  return paragraphs(
    "**Name a branch, as in `/backport v0.6`.** No label or command has named one, so there is nothing to try again.",
    writeMarker(REPLY_MARKER, { to }),
  );
}

export function refusalReply(to: string, login: string): string {
  return paragraphs(
    `**Ask a maintainer to request this backport.** A command needs write permission on this repository, and ${code(login)} does not have it.`,
    writeMarker(REPLY_MARKER, { to, refused: login }),
  );
}
