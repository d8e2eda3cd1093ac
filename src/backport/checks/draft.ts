import { keepCheck } from "../../github/checks.js";
import { TransientError } from "../../github/errors.js";
import { ObjectReader } from "../../github/object-reader.js";
import { readOpenChange } from "../../github/open-change.js";
import { filesWithMarkers } from "../../merge/markers.js";
import type { Sha } from "../../merge/objects.js";
import { withStore } from "../../merge/store.js";
import { CHECK_NAMES, type CheckResult, DRAFT_LABEL, draftResult } from "../../report/checks.js";
import { isOwnCommit } from "../common/bot.js";
import type { Pass } from "../common/pass.js";
import { factsOf } from "../evidence/claims.js";

/** On a draft of the bot's, keeps a check that fails until a person has finished it. */
export async function checkDraft(pass: Pass): Promise<void> {
  const { repo, pull, bot } = pass;
  const draft = factsOf(bot, pull)?.draft;
  if (pull.state !== "open" || !draft) return;
  // Where there are no drafts, the label and this check are all that hold a proposal back.
  const wasLabelled = pull.labellings.some(({ label }) => label === DRAFT_LABEL);
  const isHeld = pull.labels.includes(DRAFT_LABEL) || (draft.isLabelled === true && !wasLabelled);
  const needsPerson = isHeld || (pull.isDraft && draft.hasUnmarked);

  await showDraftCheck(pass, { head: pull.head, needsPerson, isNew: false }, async () => {
    const head = await readOpenChange(repo, pull);
    if (!head.parent) throw new TransientError("The draft's commits cannot be read yet");
    const marked = await withStore(pass.scratchRoot, new ObjectReader(repo), (store) =>
      filesWithMarkers(store, head),
    );
    return draftResult(marked, needsPerson && isOwnCommit(bot, head));
  });
}

export async function showDraftCheck(
  { repo, bot }: Pass,
  { head, needsPerson, isNew }: { head: Sha; needsPerson: boolean; isNew: boolean },
  compute: () => Promise<CheckResult>,
): Promise<void> {
  const check = { appId: bot.appId, name: CHECK_NAMES.draft, head, isNew };
  await keepCheck(repo, { ...check, inputs: needsPerson, compute });
}
