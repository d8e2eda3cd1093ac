import { TransientError } from "../../github/errors.js";
import { canWrite } from "../../github/issues.js";
import { ObjectReader } from "../../github/object-reader.js";
import { readPull } from "../../github/source-pull.js";
import { readSources, type Source } from "../../github/sources.js";
import { BudgetSpent } from "../../merge/limits.js";
import { withStore } from "../../merge/store.js";
import { type Refusal, refusal } from "../../state/outcome.js";
import { allEnded } from "../common/best-effort.js";
import { readStatus } from "../common/own-comments.js";
import type { Pass } from "../common/pass.js";
import { type Backport, type EvidenceContext, isVouchedFor } from "../evidence/backports.js";
import { claimsOf, factsOf, isOwnPull } from "../evidence/claims.js";
import { type Inspection, inspect } from "../evidence/inspect.js";
import { findAllLanded } from "../pick/included.js";
import type { Landed } from "../pick/landed.js";
import { commitsOf } from "../pick/prepare.js";
import { refusalFor } from "../pick/refusals.js";
import { readWanted } from "../requests/read.js";
import type { Demand, ReviewFacts } from "../rules/review.js";
import {
  type Comparison,
  compareOpen,
  demandOf,
  joinKnown,
  orUnknown,
  readOriginsOf,
  reviewFactsOf,
} from "./review.js";
import { contextOf } from "./source.js";

/** What the pass over an open pull request finds of it as a backport. */
export interface Examined {
  facts: ReviewFacts;
  comparison?: Comparison | undefined;
  /** Why it cannot be compared. */
  refused?: Refusal | undefined;
}

/** Anyone can open a pull request that claims to be a backport. This allows one search for renames. */
const UNVOUCHED_REQUESTS = 150;

/** The merged pull requests that this one says it backports. Of a chain, the last link counts. */
export async function findSources(pass: Pass): Promise<number[]> {
  const { repo, pull } = pass;
  const facts = factsOf(pass, pull);
  if (facts) return [...facts.included, facts.source];
  const claimed = await readSources(repo, claimsOf(pass, pull));
  const merged = claimed.filter(({ state, base }) => state === "merged" && base !== pull.base);
  const isPassedOn = ({ number, base }: Source): boolean =>
    merged.some((later) => later.base !== base && claimsOf(pass, later).includes(number));
  return merged.filter((source) => !isPassedOn(source)).map(({ number }) => number);
}

export async function trustOf(pass: Pass): Promise<Backport["trust"]> {
  const { repo, pull } = pass;
  if (isOwnPull(pass, pull)) return "own";
  return (await isVouchedFor({ canWrite: (login) => canWrite(repo, login) }, pull))
    ? "vouched"
    : "none";
}

export async function examine(
  pass: Pass,
  sources: number[],
  trust: Backport["trust"],
): Promise<Examined> {
  const { pull, config, scratchRoot } = pass;
  const repo =
    trust === "none"
      ? { ...pass.repo, api: pass.repo.api.limitedTo(UNVOUCHED_REQUESTS) }
      : pass.repo;
  const marker = factsOf(pass, pull);
  const known = { target: pull.base, sources, marker: marker ?? {} };
  return withStore(scratchRoot, new ObjectReader(repo), async (store) => {
    const context = contextOf({ ...pass, repo }, store);
    try {
      const landed = await findAllLanded(repo, sources, config.allowed_source_branches);
      const asked = landed.filter((one) => !marker?.included.includes(one.pull));
      const read = await allEnded(
        asked.map((one) => readDemand({ ...pass, repo }, context, one, trust)),
      );
      const tip = read[0]?.inspection.tips.get(pull.base);
      const comparison = await compareOpen(context, pull, commitsOf(landed), tip);
      const origins = await allEnded([
        ...read.map(({ inspection }) => orUnknown(pass, inspection.origins())),
        orUnknown(pass, readOriginsOf(context, marker?.included ?? [])),
      ]);
      // Without the configuration, nobody can tell what a label asks for.
      const demands = pass.problems.length > 0 ? undefined : read.map(({ demand }) => demand);
      const facts = reviewFactsOf(pass, {
        ...known,
        demands,
        origins: joinKnown(origins),
        merge: comparison,
      });
      return { facts, comparison };
    } catch (error) {
      const refused =
        error instanceof BudgetSpent
          ? refusal("limit", "It is too large to compare.")
          : refusalFor(error);
      if (!refused) throw error;
      return {
        facts: reviewFactsOf(pass, {
          ...known,
          demands: undefined,
          origins: undefined,
          merge: undefined,
        }),
        refused,
      };
    }
  });
}

/** Reads the source as its own pass would, since its comment may not have been written yet. */
async function readDemand(
  pass: Pass,
  context: EvidenceContext,
  { pull: number, commits }: Landed,
  trust: Backport["trust"],
): Promise<{ demand: Demand; inspection: Inspection }> {
  const { repo, bot } = pass;
  const { base: target } = pass.pull;
  const pull = (await readPull(repo, repo.id, number))?.pull;
  if (!pull?.landing) throw new TransientError(`GitHub does not show #${number} as merged yet`);
  const { status } = readStatus(bot, pull.comments);
  const { requests } = await readWanted({ ...pass, pull, events: [] }, status);
  const request = requests.find((one) => one.target === target);
  const rows = status.rows.filter((row) => row.target === target);
  const inspection = await inspect(context, { pull, commits }, { targets: [target], rows });
  const standing = await inspection.standingOn(target, request ?? {});
  return { inspection, demand: demandOf(trust, { request, row: rows[0], standing }) };
}
