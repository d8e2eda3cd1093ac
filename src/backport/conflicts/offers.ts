import type { Side } from "../../config/choices.js";
import type { HistoryCommit } from "../../github/commits.js";
import { ObjectReader } from "../../github/object-reader.js";
import type { PickOptions } from "../../merge/cherry-pick.js";
import type { Sha } from "../../merge/objects.js";
import { lockFileAt } from "../../merge/proposals/dependencies/lock-files.js";
import { manifestAt } from "../../merge/proposals/dependencies/manifests.js";
import type { Offer } from "../../state/outcome.js";
import { orNothing } from "../common/best-effort.js";
import type { EvidenceContext } from "../evidence/backports.js";
import type { Landed } from "../pick/landed.js";
import { commitsOf, notesOn, preparePick } from "../pick/prepare.js";

const OFFERED: Side[] = ["theirs", "ours", "both", "without"];
/** Each offer merges every commit again. */
const MAX_COMMITS = 20;
const MAX_REQUESTS = 5;
const NAMES_STORED = 3;

/** Tries each side, so that the comment offers no command that would be refused, and no result twice. */
export async function findOffers(
  { repo, store: whole, config }: EvidenceContext,
  { landed, tip, options }: { landed: Landed[]; tip: HistoryCommit; options: PickOptions },
  paths: string[],
): Promise<Offer[]> {
  const commits = commitsOf(landed);
  const store = whole.readingFrom(new ObjectReader(repo).limitedTo(MAX_REQUESTS));
  const offers = new Map<Sha, Offer>();
  // Both sides of a list of versions, or of JSON, are no valid file.
  const isData = (path: string): boolean =>
    path.endsWith(".json") || !!(manifestAt(path) ?? lockFileAt(path));
  const sides = OFFERED.filter((side) => side !== "both" || !paths.some(isData));
  for (const side of commits.length > MAX_COMMITS ? [] : sides) {
    const choices = [...(options.choices ?? []), { side, paths: [] }];
    const plan = await orNothing(preparePick(store, landed, tip.tree, { ...options, choices }));
    if (plan?.kind !== "clean" || offers.has(plan.tree)) continue;
    const notes = await orNothing(notesOn({ store, config }, commits, tip.tree, plan));
    const names = [...new Set(notes?.cautions.flatMap(({ detail }) => detail ?? []))].slice(
      0,
      NAMES_STORED,
    );
    const missingNames = names.length > 0 ? names : undefined;
    if (notes)
      offers.set(plan.tree, { side, missingNames, leavesNoCode: notes.leavesNoCode || undefined });
  }
  return [...offers.values()];
}
