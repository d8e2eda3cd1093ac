import { packetsIn } from "../../config/openpgp-armour.js";
import type { Notation, Signer } from "../../config/signing-key.js";
import { isMarkedSshSignature } from "../../config/ssh-signature.js";
import type { HistoryCommit } from "../../github/commits.js";
import type { Actor } from "../../github/shapes.js";
import { privateAddress } from "../../github/viewer.js";
import type { Person } from "../../merge/commit.js";

export interface Bot {
  appId: number;
  slug: string;
  /** The id of the App's account, which is not the App's own. */
  accountId?: number | undefined;
  /** The operator's key, if there is one. */
  signer?: Signer | undefined;
}

export function loginOf({ slug }: Pick<Bot, "slug">): string {
  return `${slug}[bot]`;
}

/** The bot as a committer, on the host of that URL. */
export function personOf(bot: Pick<Bot, "slug" | "accountId">, url: string): Person {
  return { name: loginOf(bot), email: privateAddress(loginOf(bot), bot.accountId, url) };
}

/** Without a slug, as on the command line, any App passes for the bot. */
export function isOwn({ slug }: Partial<Bot>, { author }: { author: Actor }): boolean {
  return author.isBot && (slug === undefined || author.login === loginOf({ slug }));
}

/**
 * Marks the signatures that the bot makes. The committer cannot tell them apart, since the operator
 * may amend a commit under the same name, and even with the same key.
 */
export function notationOf(bot: Pick<Person, "name">): Notation {
  return { name: "signed-by@backporter.invalid", value: bot.name };
}

/** Amending or rebasing replaces the committer and the signature, so such a commit is not ours. */
export function isOwnCommit({ slug = "", signer }: Partial<Bot>, commit: HistoryCommit): boolean {
  const { author, committer } = commit;
  const name = loginOf({ slug });
  const isSignedByGitHub = author.name === name && /^GitHub( Enterprise)?$/.test(committer.name);
  return committer.name === name || isSignedByGitHub || hasMark(commit, name, signer);
}

function hasMark({ signature, committer }: HistoryCommit, bot: string, signer?: Signer): boolean {
  if (signature === undefined) return false;
  // An SSH signature's mark does not say whose it is, so the committer must be the key's too.
  if (isMarkedSshSignature(signature)) return committer.email === signer?.committer.email;
  // In an OpenPGP packet, a notation's value follows its name directly.
  const { name, value } = notationOf({ name: bot });
  return packetsIn(signature).includes(name + value);
}
