import { BACKPORT_LIMITS, TOO_MANY_TARGETS } from "../backport/common/limits.js";
import { isRevision } from "../standalone/change.js";
import type { PickRequest, Selection } from "../standalone/pick.js";
import { Refused } from "../standalone/refusal.js";
import type { PickFlags } from "./flags.js";
import type { NamedRepository } from "./repository-name.js";

const PULL_URL = /^https?:\/\/([^/@]+)\/([\w-]+)\/([\w.-]+)\/pull\/([1-9]\d{0,8})(?:[/?#].*)?$/i;
const NUMBER = /^#?([1-9]\d{0,8})$/;

export function hostOf(word: string): string | undefined {
  return PULL_URL.exec(word.trim())?.[1]?.toLowerCase();
}

export function toPickRequest(
  repository: NamedRepository,
  words: string[],
  flags: PickFlags,
): Omit<PickRequest, "signer"> {
  const {
    from,
    x: recordOrigin,
    message,
    strategyOption: strategyOptions = [],
    draft = false,
  } = flags;
  const { signoff = false, allowEmpty = false, force = false, dryRun = false } = flags;
  const name = process.env.GIT_COMMITTER_NAME?.trim();
  const email = process.env.GIT_COMMITTER_EMAIL?.trim();
  return {
    ...{ repository, from, recordOrigin, message, signoff, allowEmpty, force, dryRun },
    ...{ strategyOptions, draft },
    selection: selectionOf(
      words.map((word) => word.trim()),
      from ?? repository,
      flags.mainline,
    ),
    targets: targetsOf(flags.to),
    committer: { ...(name && { name }), ...(email && { email }) },
  };
}

function selectionOf(words: string[], origin: NamedRepository, mainline?: number): Selection {
  const [only = ""] = words;
  if (words.every(isRevision)) {
    // `-m` belongs to commits, so with it digits are no pull request.
    const mayBePull = words.length === 1 && NUMBER.test(only) && mainline === undefined;
    return mayBePull
      ? { kind: "digits", digits: only }
      : { kind: "commits", revisions: words, mainline };
  }
  const numbers = words.filter((word) => !isRevision(word)).map((word) => pullIn(word, origin));
  const [number] = numbers;
  if (words.length > 1 || number === undefined) throw usage("Name one pull request at a time.");
  if (mainline) throw usage("-m is for commits; what a pull request landed is found without it.");
  return { kind: "pull", number };
}

function pullIn(word: string, origin: NamedRepository): number {
  const [, , owner, repo, number = NUMBER.exec(word)?.[1]] = PULL_URL.exec(word) ?? [];
  if (!number) {
    throw usage(
      `"${word}" is not a pull request (12, '#12' or its URL), a commit id, or a range like A..B.`,
    );
  }
  const home = `${owner}/${repo}`;
  if (owner && home.toLowerCase() !== `${origin.owner}/${origin.repo}`.toLowerCase()) {
    throw usage(`That pull request is in ${home}. To take it from there, give --from ${home}.`);
  }
  return Number(number);
}

/** Commas and spaces part branches, as they do in a comment's command. */
function targetsOf(given: string[]): string[] {
  const names = given.flatMap((text) => text.split(/[\s,]+/)).filter(Boolean);
  const targets = [...new Set(names.map((name) => name.replace(/^refs\/heads\//, "")))];
  if (targets.length === 0) throw usage("--to names no branch.");
  if (targets.length > BACKPORT_LIMITS.targets) throw usage(TOO_MANY_TARGETS);
  return targets;
}

function usage(message: string): Refused {
  return new Refused("invalid", message);
}
