import type { Bot } from "../../backport/common/bot.js";
import { keepCheck } from "../../github/checks.js";
import { isRejection } from "../../github/errors.js";
import { convertToDraft, markReady, type PullHandle } from "../../github/pulls.js";
import { checkCommit, createSignedCommit } from "../../github/signed-commit.js";
import { explainUnverified } from "../../github/verification.js";
import { type Check, Inconclusive } from "./check.js";
import type { Fixture } from "./fixture.js";
import { ensure, poll } from "./poll.js";
import type { Workspace } from "./workspace.js";

/** What the bot assumes of check runs, drafts and signatures. */
export function featureChecks(workspace: Workspace, fixture: Fixture, bot: Bot): Check[] {
  return [
    {
      name: "check-runs",
      passed: "The App writes a check run, finds it again, and changes it.",
      affects: "the preview, the review check and a draft's check",
      isOptional: true,
      run: () => checkCheckRuns(workspace, fixture, bot),
    },
    {
      name: "drafts",
      passed: "The App opens a draft, marks it as ready, and makes it a draft again.",
      affects: "backports with conflicts: they could be merged unread, or stay drafts",
      run: () => checkDrafts(workspace, fixture),
    },
    {
      name: "signed-commit",
      passed: `GitHub verifies a commit that ${bot.signer ? "the bot's key signs" : "it signs for the App"}.`,
      affects: "backports to branches that require signatures",
      isOptional: !bot.signer,
      run: () => checkSignature(workspace, fixture, bot),
    },
  ];
}

async function checkCheckRuns(
  { repo, timing }: Workspace,
  { root }: Fixture,
  app: Bot,
): Promise<void> {
  const result = {
    conclusion: "neutral",
    title: "Live check",
    summary: "It needs no action.",
  } as const;
  const keep = async (
    inputs: string,
    objection: (exists: boolean) => string | undefined,
  ): Promise<void> => {
    const isKept = await keepCheck(repo, {
      ...{ app, name: "Backporter doctor", head: root.id, inputs },
      async compute(run) {
        const reason = objection(run !== undefined);
        ensure(!reason, `GitHub does not show ${reason}`);
        return result;
      },
    });
    ensure(isKept, 'GitHub refuses the check run. Grant the App "checks: write"');
  };
  await keep("first", () => undefined);
  await poll(timing, () => keep("second", (exists) => (exists ? undefined : "the check run")));
  // With the same inputs, a run that reads back as it was written is not worked out again.
  await poll(timing, () => keep("second", () => "the change to the check run"));
}

async function checkDrafts(workspace: Workspace, { base, targets }: Fixture): Promise<void> {
  const { repo, timing } = workspace;
  const number = await workspace
    .openPull(targets.conflict.branch, base, "A draft to read back. It needs no review.", true)
    .catch((error: unknown) => {
      if (!isRejection(error, /draft pull requests are not supported/i)) throw error;
      throw new Inconclusive("this repository has no drafts, so the bot uses a label there");
    });
  const shownAs = (isDraft: boolean): Promise<PullHandle> =>
    poll(timing, async () => {
      const pull = await workspace.readPull(number);
      ensure(
        pull.isDraft === isDraft,
        `#${number} does not read as ${isDraft ? "a draft" : "ready"}`,
      );
      return pull;
    });
  await markReady(repo, await shownAs(true));
  await convertToDraft(repo, await shownAs(false));
  await shownAs(true);
}

async function checkSignature(
  { repo, timing }: Workspace,
  { root }: Fixture,
  { signer }: Bot,
): Promise<void> {
  if (!signer) {
    // The root names nobody, as with `commit_identity: verified`.
    const { verification } = await poll(timing, () => checkCommit(repo, root.id));
    ensure(verification === "valid", `GitHub did not sign the App's commit (${verification})`);
    return;
  }
  const author = { ...signer.committer, date: new Date().toISOString() };
  const commit = { tree: root.tree, message: "Sign a commit\n", author, signer };
  const { verification } = await createSignedCommit(repo, commit, root.id);
  ensure(verification === "valid", explainUnverified(verification, signer));
}
