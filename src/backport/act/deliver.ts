import { Rejection, TransientError } from "../../github/errors.js";
import { removeLabel } from "../../github/issues.js";
import {
  ALREADY_OPEN,
  convertToDraft,
  disableAutoMerge,
  markReady,
  type PullHandle,
  type PullText,
  updatePull,
} from "../../github/pulls.js";
import type { Sha } from "../../merge/objects.js";
import { DRAFT_LABEL } from "../../report/checks.js";
import type { Contents } from "../../report/description.js";
import { isPlainPick } from "../../state/backport.js";
import { type Outcome, pathsOf, type Refusal, TOKEN_PERMISSIONS } from "../../state/outcome.js";
import { pause } from "../common/auto-merge.js";
import { unlessRefused } from "../common/best-effort.js";
import { type Bot, personOf, usesWorkflowToken, WORKFLOW_SLUG } from "../common/bot.js";
import type { Pass } from "../common/pass.js";
import type { Backport } from "../evidence/backports.js";
import type { Target } from "../facts/target.js";
import { pullTextFor } from "../pick/naming.js";
import { destinationOf, openBackport, publishPick } from "../pick/publish.js";
import type { Publication } from "../rules/after-plan.js";
import { finishBackport } from "./finish.js";
import type { Published } from "./first-checks.js";

/** What came of the writes for one target. */
export interface Acted {
  outcome: Outcome;
  published?: Published;
  reopened?: Backport;
}

type Opened = { pull: PullHandle; contents: Contents };

/** Publishes a backport as the bot: commits, branch, pull request, and what follows. */
export async function deliver(
  target: Target,
  { backport: { pick, contents }, slot, landed, cause, ...publication }: Publication,
): Promise<Acted> {
  const { onto, branch, tip: branchTip } = slot;
  const { pass, context, name } = target;
  const { commit_identity: identity, signoff } = pass.config;
  const replaced =
    publication.replaced &&
    (await standDown(pass, await pause(pass, publication.replaced), contents));
  const { signer } = pass.bot;
  const written = await publishPick(destinationOf(pass.repo, context.store), {
    ...{ onto, pick },
    style: {
      identity,
      signoff,
      signer,
      committer: personOf(pass.bot, pass.repo.url),
      recordOrigin: true,
    },
    branch: { name: branch, tip: branchTip, mayMove: true },
  });
  if ("reason" in written) return { outcome: withRemedyFor(pass.bot, written) };
  const { head, isSigned } = written;

  // Auto-merge is turned on once. A backport that was ready before has had its turn.
  const state = replaced && !replaced.facts?.draft ? "auto-merge-set" : "opening";
  await pass.records.unfinished(pass.pull.number).write([[name, state]]);
  const opened = replaced
    ? await rewrite(target, contents, replaced)
    : await open(target, contents, { branch, head });
  if ("reason" in opened) return { outcome: withRemedyFor(pass.bot, opened) };
  const { pull } = opened;
  const published = {
    ...{ id: pull.id, number: pull.number, head, isSigned, landed },
    facts: opened.contents.facts,
    cautions: contents.cautions ?? [],
    isNew: head !== branchTip?.id,
    step: { parentTree: onto.tree, tree: pick.tree },
    marked: [...(contents.draft?.markerLines.keys() ?? [])],
  };
  const outcome = await finishBackport(pass, published, published.facts, cause);
  const paths = contents.draft && pathsOf(contents.draft.files).paths;
  const warnings = [...written.warnings, ...outcome.warnings];
  const draft = outcome.draft && { ...outcome.draft, paths };
  return { outcome: { ...outcome, warnings, draft }, published };
}

/** Before a backport's branch gets what a person must read, nothing may be left to merge it. */
async function standDown(
  pass: Pass,
  backport: Backport,
  { facts, cautions = [] }: Contents,
): Promise<Backport> {
  const { repo, config } = pass;
  if (isPlainPick(facts) && cautions.length === 0) return backport;
  // Whoever turned it on had other commits before them.
  if (backport.autoMergeBy) await disableAutoMerge(repo, backport);
  if (config.clean_label !== undefined && backport.facts && isPlainPick(backport.facts)) {
    await removeLabel(repo, backport.number, config.clean_label);
  }
  if (!facts.draft || backport.isDraft || backport.facts?.draft?.isLabelled) return backport;
  try {
    await convertToDraft(repo, backport);
    return { ...backport, isDraft: true };
  } catch (error) {
    // Where there are no drafts, a label stands in.
    if (error instanceof Rejection) return backport;
    throw error;
  }
}

async function open(
  target: Target,
  contents: Contents,
  from: { branch: string; head: Sha },
): Promise<Opened | Refusal> {
  const { draft } = contents.facts;
  const fields = {
    head: from.branch,
    base: target.name,
    draft: draft !== undefined && !draft.isLabelled,
  };
  const pull = await openBackport(
    target.pass.repo,
    { ...textFor(target, contents, from.branch), ...fields },
    from.head,
  ).catch((error: unknown) => {
    const mayBeOpen = error instanceof TransientError && !ALREADY_OPEN.test(error.message);
    if (mayBeOpen) target.pass.observer?.onOpened(target.name);
    throw error;
  });
  if (pull === "no-drafts") return open(target, labelled(contents), from);
  if ("reason" in pull) return pull;
  target.pass.observer?.onOpened(target.name, pull.number);
  return { pull, contents };
}

/** A token gets a permission in another way than an App does. */
function withRemedyFor(bot: Bot, refused: Refusal): Refusal {
  if (bot.slug !== WORKFLOW_SLUG || !TOKEN_PERMISSIONS.includes(refused.reason)) return refused;
  return { ...refused, detail: usesWorkflowToken(bot) ? "workflow" : "user" };
}

async function rewrite(target: Target, fresh: Contents, pull: Backport): Promise<Opened> {
  const { pass } = target;
  const { repo } = pass;
  const contents = pull.isDraft ? fresh : labelled(fresh);
  if (!contents.draft && pull.facts?.draft) {
    const promotion = pull.isDraft
      ? markReady(repo, pull)
      : removeLabel(repo, pull.number, DRAFT_LABEL);
    await unlessRefused(pass, promotion);
  }
  // Last, as its marker is what tells a later pass that there is nothing left to do.
  const { body } = textFor(target, contents, pull.branch);
  if (body !== pull.body) await updatePull(repo, pull.number, { body });
  return { pull, contents };
}

function textFor({ pass, name }: Target, contents: Contents, branch: string): PullText {
  const startsNoCi = usesWorkflowToken(pass.bot);
  return pullTextFor(pass, pass.pull, name, { ...contents, startsNoCi }, branch);
}

/** For a draft that must be an ordinary pull request. */
function labelled(contents: Contents): Contents {
  const { draft } = contents.facts;
  return {
    ...contents,
    facts: { ...contents.facts, draft: draft && { ...draft, isLabelled: true } },
  };
}
