import type { NewCommit } from "../../github/publish.js";
import type { Picked } from "../../merge/cherry-pick.js";
import type { Person } from "../../merge/commit.js";
import { originLine, trailer, withTrailers } from "../../merge/message.js";

export interface CommitStyle {
  /** With `verified` GitHub signs the commit, which it does only where nobody is named. */
  identity: "author" | "verified";
  committer: Person;
  /** Git's `-x`. */
  recordOrigin: boolean;
  /** Git's `-s`: the committer's sign-off. */
  signoff: boolean;
}

export function toNewCommit({ commit, tree }: Picked, style: CommitStyle): NewCommit {
  const { identity, committer, recordOrigin, signoff } = style;
  const trailers = [
    recordOrigin && originLine(commit.id),
    identity === "verified" && trailer("Co-authored-by", commit.author),
    signoff && trailer("Signed-off-by", committer),
  ].filter((line) => line !== false);
  const message = withTrailers(commit.message, trailers);
  return identity === "verified"
    ? { tree, message }
    : { tree, message, author: commit.author, committer };
}
