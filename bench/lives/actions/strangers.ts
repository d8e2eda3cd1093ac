import { among, type Choices, MAINTAINER, onRequest } from "./action.js";

const STRANGER = "stranger";

/** None of this may change what the bot says or does. */
export const STRANGERS: Choices = [
  [
    3,
    onRequest(async (change, target, model, random) => {
      const { number } = change.pull;
      const looksReal = random.chance(50) && (await model.byHand(target, change.edits));
      const pull = await model.repo.openPull({
        ...{ base: target, author: STRANGER, fromFork: true },
        files: { junk: "junk", ...looksReal },
        head: random.oneOf([`backport-${number}-to-${target}`, "patch-1"]),
        body: random.oneOf([`Backport of #${number}`, `Not a backport of #${number}`]),
      });
      return `a stranger opens #${pull.number} from ${pull.head}: "${pull.body}"`;
    }),
  ],
  [
    2,
    async ({ repo }, random) => {
      const pull = among(
        repo.pulls.filter(({ author, state }) => author === STRANGER && state === "open"),
        random,
      );
      pull?.close(STRANGER);
      return pull && `the stranger closes #${pull.number}`;
    },
  ],
  [
    2,
    onRequest(({ pull }, target, _, random) => {
      const text = random.oneOf([
        `/backport ${target} --force`,
        "/backport cancel",
        `/backport done ${target}`,
        "See docs/backporting",
      ]);
      return `a stranger comments ${pull.comment(text, STRANGER).body}`;
    }),
  ],
  [
    1,
    onRequest(({ pull }) => {
      // A writer's command counts in a description, so only a stranger's edit holds one.
      const body = pull.author === MAINTAINER.author ? "See docs/backporting" : "/backport v2";
      pull.edit({ title: `${pull.title}?`, body: `${pull.body ?? ""}\n\n${body}` }, pull.author);
      return "its author edits it";
    }),
  ],
];
