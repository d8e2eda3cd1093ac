import type { HistoryCommit } from "../github/commits.js";
import type { Actor } from "../github/shapes.js";
import type { Person } from "../merge/commit.js";

export interface Bot {
  appId: number;
  slug: string;
}

export function personOf({ slug }: Pick<Bot, "slug">): Person {
  return { name: `${slug}[bot]`, email: `${slug}[bot]@users.noreply.github.com` };
}

export function isOwn(bot: Pick<Bot, "slug">, { author }: { author: Actor }): boolean {
  return author.isBot && author.login === personOf(bot).name;
}

/** Amending or rebasing changes the committer, so a commit that a person touched is not ours. */
export function isOwnCommit(bot: Bot, { author, committer }: HistoryCommit): boolean {
  const { name } = personOf(bot);
  const isSignedByGitHub = author.name === name && /^GitHub( Enterprise)?$/.test(committer.name);
  return committer.name === name || isSignedByGitHub;
}
