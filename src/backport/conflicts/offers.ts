import type { Side } from "../../config/choices.js";
import type { HistoryCommit } from "../../github/commits.js";
import { ObjectReader } from "../../github/object-reader.js";
import { isChangelog } from "../../merge/ancillary.js";
import type { PickOptions } from "../../merge/cherry-pick.js";
import { toLines } from "../../merge/hunks.js";
import type { Sha } from "../../merge/objects.js";
import { isSoundManifest } from "../../merge/proposals/dependencies/check-manifest.js";
import { lockFileAt } from "../../merge/proposals/dependencies/lock-files.js";
import { manifestAt } from "../../merge/proposals/dependencies/manifests.js";
import type { DraftFile } from "../../merge/proposals/draft.js";
import type { Store } from "../../merge/store.js";
import { entryAt } from "../../merge/trees.js";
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

/** Tries each side, so that the comment offers nothing that would be refused or is plainly broken. */
export async function findOffers(
  { repo, store: whole, config }: EvidenceContext,
  { landed, tip, options }: { landed: Landed[]; tip: HistoryCommit; options: PickOptions },
  files: DraftFile[],
): Promise<Offer[]> {
  const commits = commitsOf(landed);
  const store = whole.readingFrom(new ObjectReader(repo).limitedTo(MAX_REQUESTS));
  const offers = new Map<Sha, Offer>();
  const sides = OFFERED.filter((side) => side !== "both" || files.every(mayHaveBoth));
  for (const side of commits.length > MAX_COMMITS ? [] : sides) {
    const choices = [...(options.choices ?? []), { side, paths: [] }];
    const plan = await orNothing(preparePick(store, landed, tip.tree, { ...options, choices }));
    if (plan?.kind !== "clean" || offers.has(plan.tree)) continue;
    if ((await orNothing(lowersVersion(store, files, plan.tree))) !== false) continue;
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

/** Two wordings of one line of code are no program, and two lists of versions are no valid file. */
function mayHaveBoth({ file: { path }, hunks }: DraftFile): boolean {
  if (path.endsWith(".json") || manifestAt(path) || lockFileAt(path)) return false;
  return isChangelog(path) || hunks.every(({ base }) => base.length === 0);
}

async function lowersVersion(store: Store, files: DraftFile[], tree: Sha): Promise<boolean> {
  for (const { file, hunks } of files) {
    const manifest = hunks.length > 0 && manifestAt(file.path);
    if (!manifest) continue;
    const entries = [file.base, file.target, file.change, await entryAt(store, tree, file.path)];
    const [base = [], target = [], change = [], result = []] = await Promise.all(
      entries.map(async (entry) => entry && toLines(await store.blob(entry))),
    );
    if (!isSoundManifest(manifest, { base, target, change, segments: [] }, result)) return true;
  }
  return false;
}
