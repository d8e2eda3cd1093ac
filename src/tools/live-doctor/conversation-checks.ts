import type { Comment, Labelling } from "../../github/conversation.js";
import { addComment, addLabels, react, removeLabel } from "../../github/issues.js";
import { type Check, Inconclusive } from "./check.js";
import type { Fixture } from "./fixture.js";
import { ensure, poll } from "./poll.js";
import type { Workspace } from "./workspace.js";

/** A pull request that mentions the source, and was twice labelled, commented on and unlabelled. */
interface Written {
  number: number;
  comments: string[];
}

const ROUNDS = ["First", "Second"];
const ORDER_AFFECTS = "a cancel and a label within one second: the earlier may win";

/** What the bot assumes of comments, reactions and the timeline. */
export function conversationChecks(workspace: Workspace, fixture: Fixture): Check[] {
  const { repo, timing } = workspace;
  let writing: Promise<Written> | undefined;

  function written(): Promise<Written> {
    writing ??= writeConversation(workspace, fixture);
    return writing;
  }

  /** Polls until GitHub shows all that was written, and `judge` accepts it. */
  async function inspect(
    judge: (comments: Comment[], labellings: Labelling[]) => void,
  ): Promise<void> {
    const { number, comments: ids } = await written();
    await poll(timing, async () => {
      const pull = await workspace.readPull(number);
      // Other Apps may comment and label too.
      const comments = pull.comments.filter(({ id }) => ids.includes(id));
      const labellings = pull.labellings.filter(({ label }) => label === workspace.label);
      ensure(comments.length === ids.length, `GitHub does not show the comments on #${number}`);
      judge(comments, labellings);
    });
  }

  return [
    {
      name: "timeline-comments",
      passed: "The timeline holds each comment between the labellings around it.",
      affects: ORDER_AFFECTS,
      run: () =>
        inspect((comments, labellings) => {
          const isBetween = ({ position }: Comment): boolean =>
            labellings.filter((one) => one.position < position).length % 2 === 1;
          ensure(comments.every(isBetween), "The timeline lacks a comment, or misplaces it");
        }),
    },
    {
      name: "timeline-order",
      passed: "The timeline lists labellings oldest first, also within one second.",
      affects: ORDER_AFFECTS,
      run: () =>
        inspect((comments, labellings) => {
          const isInOrder =
            labellings.length === 2 * ROUNDS.length &&
            labellings.every(({ isAdded }, index) => isAdded === (index % 2 === 0));
          ensure(isInOrder, "The timeline does not list the labellings as they were made");
          const times = [
            ...comments.map((one) => one.writtenAt),
            ...labellings.map(({ at }) => at),
          ];
          if (new Set(times).size < times.length) return;
          throw new Inconclusive("no two events fell within one second. Run this again");
        }),
    },
    {
      name: "viewer-has-reacted",
      passed: "viewerHasReacted speaks of the App.",
      affects: "the acknowledging of commands: the bot would react again on each pass, or never",
      async run() {
        const [first = ""] = (await written()).comments;
        await react(repo, first);
        await inspect((comments) => {
          const isRight = comments.every(
            ({ id, isAcknowledged }) => isAcknowledged === (id === first),
          );
          ensure(isRight, "viewerHasReacted does not tell which comment the App reacted to");
        });
      },
    },
    {
      name: "cross-references",
      passed: "The App sees which pull requests mention another.",
      affects:
        "hand-made backports: only those among the target's 20 latest pull requests are found",
      async run() {
        const { number } = await written();
        await poll(timing, async () => {
          const { mentions } = await workspace.readPull(fixture.source);
          const isSeen = mentions.some((pull) => pull.number === number);
          ensure(isSeen, `The App does not see that #${number} mentions #${fixture.source}`);
        });
      },
    },
  ];
}

/** On a pull request that never merges, so that no configuration can make its label a request. */
async function writeConversation(workspace: Workspace, fixture: Fixture): Promise<Written> {
  const { repo, label } = workspace;
  const branch = await workspace.createBranch("conversation", fixture.targets.clean.id);
  const body = `A conversation to read back, beside #${fixture.source}. It needs no review.`;
  const number = await workspace.openPull(branch, fixture.base, body);
  const comments: string[] = [];
  workspace.hasLabel = true;
  for (const round of ROUNDS) {
    await addLabels(repo, number, [label]);
    comments.push(await addComment(repo, number, `${round} comment.`));
    await removeLabel(repo, number, label);
  }
  return { number, comments };
}
