import { packetsIn } from "../../config/openpgp-armour.js";
import type { Notation, Signer } from "../../config/signing-key.js";
import { isMarkedSshSignature } from "../../config/ssh-signature.js";
import type { HistoryCommit } from "../../github/commits.js";
import type { Actor } from "../../github/shapes.js";
import { privateAddress } from "../../github/viewer.js";
import type { Person } from "../../merge/commit.js";
import { originsOf } from "../../merge/message.js";

export interface Bot {
  /** Unknown to a host that was given only a token. */
  appId?: number | undefined;
  slug: string;
  /** The person whose token the Action was given. The bot's comments then bear that login. */
  user?: string | undefined;
  /** The id of the App's account, which is not the App's own. */
  accountId?: number | undefined;
  /** The operator's key, if there is one. */
  signer?: Signer | undefined;
}

/** The App behind a workflow's own token. */
export const WORKFLOW_SLUG = "github-actions";
export const WORKFLOW_LOGIN = loginOf({ slug: WORKFLOW_SLUG });

export function loginOf({ slug }: Pick<Bot, "slug">): string {
  return `${slug}[bot]`;
}

/** The bot as a committer, on the host of that URL. */
export function personOf(bot: Pick<Bot, "slug" | "accountId">, url: string): Person {
  return { name: loginOf(bot), email: privateAddress(loginOf(bot), bot.accountId, url) };
}

/** Whether only the bot can have written it. Without a slug, as on the command line, any App passes. */
export function isOwn(bot: Partial<Bot>, { author }: { author: Actor }): boolean {
  const { slug } = bot;
  if (isShared(bot, { author })) return false;
  return author.isBot && (slug === undefined || author.login === loginOf({ slug }));
}

/**
 * Whether the Action may have written it, under a login that others use too. Some workflows echo
 * strangers' text, so a marker in it is only a claim. The App reads these as well, to take over.
 */
export function isShared({ user }: Partial<Bot>, { author }: { author: Actor }): boolean {
  return author.login === WORKFLOW_LOGIN || author.login === user;
}

export function usesWorkflowToken({ slug, user }: Bot): boolean {
  return slug === WORKFLOW_SLUG && user === undefined;
}

/**
 * Marks the signatures that the bot makes. The committer cannot tell them apart, since the operator
 * may amend a commit under the same name, and even with the same key.
 */
export function notationOf(bot: Pick<Person, "name">): Notation {
  return { name: "signed-by@backporter.invalid", value: bot.name };
}

/** Amending or rebasing replaces the committer and the signature, so such a commit is not ours. */
export function isOwnCommit(
  bot: Partial<Bot>,
  commit: HistoryCommit,
  pull?: { author: Actor },
): boolean {
  const { slug = "", signer } = bot;
  const { author, committer, message } = commit;
  const isBy = (name: string): boolean =>
    committer.name === name ||
    (author.name === name && /^GitHub( Enterprise)?$/.test(committer.name));
  // Other workflows commit under this name too, as a formatter does. Theirs are no cherry-picks.
  const isOfAction = slug === WORKFLOW_SLUG || (pull !== undefined && isShared(bot, pull));
  if (isBy(WORKFLOW_LOGIN)) return isOfAction && originsOf(message).length > 0;
  const name = loginOf({ slug });
  return isBy(name) || hasMark(commit, name, signer);
}

function hasMark({ signature, committer }: HistoryCommit, bot: string, signer?: Signer): boolean {
  if (signature === undefined) return false;
  // An SSH signature's mark does not say whose it is, so the committer must be the key's too.
  if (isMarkedSshSignature(signature)) return committer.email === signer?.committer.email;
  // In an OpenPGP packet, a notation's value follows its name directly.
  const { name, value } = notationOf({ name: bot });
  return packetsIn(signature).includes(name + value);
}
