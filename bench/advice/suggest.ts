import type { RepositoryName } from "../../src/merge/follow-ups/references.js";
import { mendedIn } from "../../src/merge/follow-ups.js";
import { revertsOf } from "../../src/merge/message.js";
import type { Mention, Picked } from "./find-mentions.js";

export interface Judged extends Mention {
  /** The picked changes that the bot reads it to mend or revert. With any, it is suggested. */
  mended: Picked[];
}

export function judge(mention: Mention, repository: RepositoryName): Judged {
  const { message } = mention.change;
  const { commits: repaired, pulls } = mendedIn(message, repository);
  const commits = [...repaired, ...revertsOf(message)];
  const mended = mention.named.filter(
    ({ change: { id, landing } }) =>
      commits.some((prefix) => id.startsWith(prefix) || landing.id.startsWith(prefix)) ||
      pulls.some((number) => number === landing.number),
  );
  return { ...mention, mended };
}

export function isSuggested({ mended }: Judged): boolean {
  return mended.length > 0;
}

export function nameOf({ change, branch }: Mention): string {
  return `${change.id.slice(0, 10)} for ${branch}`;
}
