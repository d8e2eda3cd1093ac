import { type Bot, isOwn, isOwnCommit } from "../../backport/common/bot.js";
import { factsOf } from "../../backport/evidence/claims.js";
import { DEFAULT_CONFIG } from "../../config/schema.js";
import { readBranches } from "../../github/branches.js";
import type { HistoryCommit } from "../../github/commits.js";
import type { Comment } from "../../github/conversation.js";
import type { PullSummary } from "../../github/pull-summary.js";
import { explainRefusal } from "../../report/refusals.js";
import { readMarker } from "../../state/marker.js";
import type { Outcome } from "../../state/outcome.js";
import { type Row, STATUS_MARKER } from "../../state/status.js";
import { type Check, Inconclusive } from "./check.js";
import { BACKPORTED_TREE, FILE, type Fixture } from "./fixture.js";
import { branchFor, runBot } from "./pass.js";
import { ensure, poll } from "./poll.js";
import type { Workspace } from "./workspace.js";

/** Runs the bot once, and judges what it left on GitHub. The checks must run in their order. */
export function backportChecks(workspace: Workspace, fixture: Fixture, bot: Bot): Check[] {
  const { repo, timing } = workspace;
  const { clean, conflict } = fixture.targets;
  let running: Promise<void> | undefined;
  let made: { comment: Comment; pull: PullSummary; tip: HistoryCommit } | undefined;

  /** One target's failure ends the pass with an error, though the other target has its row. */
  async function reportOn(target: string): Promise<{ comment: Comment; outcome: Outcome }> {
    running ??= runBot(workspace, fixture, bot);
    const [pass] = await Promise.allSettled([running]);
    return poll(timing, async () => {
      const { comments } = await workspace.readPull(fixture.source);
      const comment = comments.find((one) => rowsIn(one).length > 0);
      const outcome = comment && rowsIn(comment).find((row) => row.target === target)?.outcome;
      if (comment && outcome && outcome.kind !== "retrying") return { comment, outcome };
      ensure(pass.status === "rejected", `#${fixture.source} shows no readable status comment`);
      throw pass.reason;
    });
  }

  function backport(): NonNullable<typeof made> {
    if (made) return made;
    throw new Inconclusive("it needs the clean backport");
  }

  return [
    {
      name: "clean-backport",
      passed: "The bot opened a backport with the tree that git gives, and reported it.",
      affects: "every backport",
      async run() {
        const { comment, outcome } = await reportOn(clean.branch);
        ensure(outcome.kind === "backport", describe(outcome));
        const branch = branchFor(workspace, fixture, clean.branch);
        made = await poll(timing, async () => {
          const { tips, pulls } = await readBranches(repo, {
            tips: [branch],
            pulls: [outcome.pull],
          });
          const [tip, pull] = [tips.get(branch), pulls[0]];
          ensure(tip && pull, `GitHub does not show #${outcome.pull} and its branch`);
          const isRight = tip.tree === BACKPORTED_TREE && tip.parent === clean.id;
          ensure(isRight, `#${pull.number} does not hold the commit that git would make`);
          return { comment, pull, tip };
        });
      },
    },
    {
      name: "conflict",
      passed: "The bot found a conflict, and reported its file.",
      affects: "the help with conflicts",
      async run() {
        const { outcome } = await reportOn(conflict.branch);
        ensure(outcome.kind === "conflict" && outcome.paths.join() === FILE, describe(outcome));
      },
    },
    {
      name: "bot-login",
      passed: "The bot's comment and its backport's marker read back as its own.",
      affects: "every later pass: the bot would not know its comments or its backports",
      async run() {
        const { comment, pull } = backport();
        ensure(isOwn(bot, comment), `The bot's comment reads as by ${comment.author.login}`);
        const isMarked = factsOf({ bot, config: DEFAULT_CONFIG }, pull)?.source === fixture.source;
        ensure(isMarked, `The marker in #${pull.number} does not read as the bot's`);
      },
    },
    {
      name: "bot-committer",
      passed: "The bot's commits read back as its own, with an author named and without.",
      affects: "the bot's branches: it would take them for a person's, and never rewrite one",
      async run() {
        const { tip } = backport();
        // The target's commit names nobody, as with `commit_identity: verified`.
        const unnamed = await poll(timing, () => workspace.readTip(clean.branch));
        for (const commit of [tip, unnamed]) {
          const { author, committer } = commit;
          const names = `author ${author.name} and committer ${committer.name}`;
          ensure(isOwnCommit(bot, commit), `A commit of the bot's reads back with ${names}`);
        }
      },
    },
  ];
}

/** Whoever wrote it: that is a check of its own. */
function rowsIn({ body }: Comment): Row[] {
  return readMarker(STATUS_MARKER, body)?.status.rows ?? [];
}

function describe(outcome: Outcome): string {
  if (outcome.kind !== "refused") return `The bot's result was "${outcome.kind}"`;
  return explainRefusal(outcome).cause.replace(/\\(?=\p{P}|\p{S})/gu, "");
}
