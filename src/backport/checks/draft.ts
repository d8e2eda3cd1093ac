import { type Check, keepCheck } from "../../github/checks.js";
import { TransientError } from "../../github/errors.js";
import { ObjectReader } from "../../github/object-reader.js";
import { readOpenChange } from "../../github/open-change.js";
import { readRequirements } from "../../github/rules.js";
import { filesWithMarkers } from "../../merge/markers.js";
import type { Sha } from "../../merge/objects.js";
import { withStore } from "../../merge/store.js";
import { CHECK_NAMES, DRAFT_LABEL, draftResult, NO_DRAFT_RESULT } from "../../report/checks.js";
import { isOwn, isOwnCommit } from "../common/bot.js";
import type { Pass } from "../common/pass.js";
import { isRerun, mergeGroupsIn } from "../events/wake.js";
import { factsOf } from "../evidence/claims.js";
import { mayTakeBackports } from "./heads.js";

/**
 * On a draft of the bot's, keeps a check that fails until a person has finished it. Where a branch
 * requires that check, every other pull request gets its success, and so does a merge queue's commit.
 */
export async function checkConflicts(pass: Pass): Promise<void> {
  const { repo, pull, bot, events } = pass;
  if (pull.state !== "open") return;
  const facts = factsOf(pass, pull);
  const groups = mergeGroupsIn(events);
  const mayBeRequired = facts || mayTakeBackports(pass);
  const isRequired =
    mayBeRequired &&
    (!facts?.draft || groups.length > 0) &&
    (await readRequirements(repo, pull.base)).checks.includes(CHECK_NAMES.draft);
  const heads = isRequired ? [pull.head, ...groups] : facts?.draft ? [pull.head] : [];

  // Where there are no drafts, the label and this check are all that hold a proposal back.
  const wasLabelled = pull.labellings.some(({ label }) => label === DRAFT_LABEL);
  const isHeld =
    pull.labels.includes(DRAFT_LABEL) || (facts?.draft?.isLabelled === true && !wasLabelled);
  // A description can be rewritten, so a backport without its marker may have been a draft.
  const draft = facts ? facts.draft : isOwn(bot, pull) ? { hasUnmarked: false } : undefined;
  const needsPerson = draft && (isHeld || (pull.isDraft && draft.hasUnmarked));
  const compute: Check["compute"] = async (run) => {
    // The run may be that of a draft, from whose commit someone has opened this.
    if (needsPerson === undefined)
      return run?.conclusion === "failure" ? undefined : NO_DRAFT_RESULT;
    const head = await readOpenChange(repo, pull);
    if (!head.parent) throw new TransientError("The draft's commits cannot be read yet");
    const marked = await withStore(pass.scratchRoot, new ObjectReader(repo), (store) =>
      filesWithMarkers(store, head),
    );
    return draftResult(marked, needsPerson && isOwnCommit(bot, head, pull));
  };
  for (const head of heads)
    await showDraftCheck(pass, { head, needsPerson, isNew: false }, compute);
}

/** `needsPerson` is undefined for a pull request that is no draft of the bot's. */
export async function showDraftCheck(
  { repo, bot, events }: Pass,
  { head, needsPerson, isNew }: { head: Sha; needsPerson: boolean | undefined; isNew: boolean },
  compute: Check["compute"],
): Promise<void> {
  const check = {
    app: bot,
    name: CHECK_NAMES.draft,
    head,
    isNew,
    isRerun: isRerun(events),
  };
  await keepCheck(repo, { ...check, inputs: needsPerson ?? null, compute });
}
