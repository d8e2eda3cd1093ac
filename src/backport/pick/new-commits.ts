import type { Signer } from "../../config/signing-key.js";
import type { NewCommit } from "../../github/publish.js";
import type { CleanPick, Picked } from "../../merge/cherry-pick.js";
import type { Person } from "../../merge/commit.js";
import { originLine, trailer, withTrailers } from "../../merge/message.js";
import { notationOf } from "../common/bot.js";

export interface CommitStyle {
  /** With `verified` GitHub signs the commit, which it does only where nobody is named. */
  identity: "author" | "verified";
  /** Who makes the commits. With a signer they bear the signer's name, and only the signature this. */
  committer: Person;
  /** Git's `-S`. It is not used with `verified`. */
  signer?: Signer | undefined;
  /** Git's `-x`. */
  recordOrigin: boolean;
  /** Git's `-s`: the committer's sign-off. */
  signoff: boolean;
  /** Makes one commit of the whole pick, with this message. */
  message?: string | undefined;
}

export function signerOf({ identity, signer }: CommitStyle): Signer | undefined {
  return identity === "author" ? signer : undefined;
}

export function toNewCommits({ picked, tree }: CleanPick, style: CommitStyle): NewCommit[] {
  const [first] = picked;
  if (style.message === undefined || !first) return picked.map((one) => toNewCommit(one, style));

  const commits = picked.map(({ commit }) => commit);
  const others = new Map(commits.map(({ author }) => [author.email, author]));
  others.delete(first.commit.author.email);
  const message = withTrailers(style.message, [
    ...(style.recordOrigin ? commits.map(({ id }) => originLine(id)) : []),
    ...[...others.values()].map((author) => trailer("Co-authored-by", author)),
  ]);
  const whole = { commit: { ...first.commit, message }, tree };
  return [toNewCommit(whole, { ...style, recordOrigin: false })];
}

function toNewCommit({ commit, tree }: Picked, style: CommitStyle): NewCommit {
  const { identity, committer, recordOrigin, signoff } = style;
  const signer = signerOf(style);
  const trailers = [
    recordOrigin && originLine(commit.id),
    identity === "verified" && trailer("Co-authored-by", commit.author),
    signoff && trailer("Signed-off-by", signer?.committer ?? committer),
  ].filter((line) => line !== false);
  const message = withTrailers(commit.message, trailers);
  if (identity === "verified") return { tree, message };
  const { author } = commit;
  if (!signer) return { tree, message, author, committer };
  // A person's own pick needs no mark, and so is signed as git would sign it.
  const notation = committer.name.endsWith("[bot]") ? notationOf(committer) : undefined;
  return { tree, message, author, signer, notation };
}
