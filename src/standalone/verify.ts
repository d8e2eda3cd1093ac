import { tmpdir } from "node:os";
import pLimit from "p-limit";
import { orNothing } from "../backport/common/best-effort.js";
import { inspect, type Standing } from "../backport/evidence/inspect.js";
import { findLanded } from "../backport/pick/landed.js";
import { pickOptionsOf } from "../backport/pick/prepare.js";
import { standsUntilRetried } from "../backport/rules/decide.js";
import { leftOutOf, stateOf } from "../backport/rules/state.js";
import { TransientError } from "../github/errors.js";
import { ObjectReader } from "../github/object-reader.js";
import { readSources, type Source } from "../github/sources.js";
import { withStore } from "../merge/store.js";
import { isForbidden } from "../state/outcome.js";
import type { Listing, Requested } from "./requested.js";
import { evidenceContext } from "./workspace.js";

const AT_ONCE = 4;

/** Replaces what was reported, or never answered, with what the branches bear out now. */
export async function verify(listing: Listing, requested: Requested[]): Promise<Requested[]> {
  const { repo, config, bot } = listing;
  const checkable = requested.filter((one) => isCheckable(listing, one));
  const numbers = [...new Set(checkable.map(({ pull }) => pull.number))];
  const verified = new Map<Requested, Requested>();
  const verifySource = (pull: Source): Promise<void> =>
    withStore(tmpdir(), new ObjectReader(repo), async (store) => {
      if (!pull.landing) return;
      const its = checkable.filter((one) => one.pull.number === pull.number);
      const commits = orNothing(findLanded(repo, pull.landing)).then((one) => one?.commits ?? []);
      const context = evidenceContext({ repo, store }, config, bot.slug);
      const question = {
        targets: its.map(({ target }) => target),
        rows: its.flatMap(({ row }) => row ?? []),
      };
      const inspection = await inspect(context, { pull, commits }, question);
      const maySkipAll = pull.paths.length > 0 && pull.paths.every(pickOptionsOf(config).skip);
      for (const one of its) {
        // It holds no release back, so an unproven row needs the configuration to bear it out.
        const isInDoubt = one.row?.isUnproven && one.outcome?.kind === "all-skipped" && !maySkipAll;
        const standing = await inspection.standingOn(one.target, one);
        verified.set(one, asItStands(isInDoubt ? { ...one, outcome: undefined } : one, standing));
      }
    });
  await pLimit(AT_ONCE).map(await readSources(repo, numbers), verifySource);
  const unread = checkable.find((one) => !verified.has(one));
  if (unread) throw new TransientError(`GitHub does not show #${unread.pull.number} as merged`);
  return requested.map((one) => verified.get(one) ?? one);
}

export function isCheckable({ branches }: Listing, { pull, target }: Requested): boolean {
  return pull.isMerged && target !== pull.base && branches.includes(target);
}

/** Where nothing on GitHub speaks of the change, only the bot's reason for that stays true. */
function asItStands(request: Requested, standing: Standing): Requested {
  const { row, outcome: reported } = request;
  const obstacle = reported?.kind === "cancelled" || !row ? reported : undefined;
  const isReason =
    reported &&
    (standsUntilRetried(reported) || isForbidden(reported) || reported.kind.startsWith("awaits-"));
  const outcome =
    stateOf(standing, row?.overruled, obstacle)?.outcome ?? (isReason ? reported : undefined);
  return { ...request, outcome, leftOut: leftOutOf(standing, outcome) };
}
