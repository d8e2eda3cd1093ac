import { statusComment } from "../../src/tools/demo/observe.js";
import type { Pull } from "../../src/tools/sandbox/index.js";
import { Refusal } from "../../src/tools/sandbox/model/refusal.js";
import type { Random } from "../chaos/random.js";
import { type Change, FILES, LINES, type Model, TARGETS } from "./model.js";

/** Does something, and says what. Undefined when there is nothing to do it to. */
export type Action = (model: Model, random: Random) => Promise<string | undefined>;

const MAINTAINER = { author: "maintainer" };
const STRANGER = "stranger";

function among<T>(items: T[], random: Random): T | undefined {
  return items[random.below(items.length)];
}

/** For what needs a change and a target. */
function onRequest(
  act: (
    change: Change,
    target: string,
    model: Model,
    random: Random,
  ) => Promise<string | false> | string | false,
): Action {
  return async (model, random) => {
    const [change, target] = [
      among(model.changes, random),
      random.oneOf(random.chance(70) ? ["v1"] : TARGETS),
    ];
    const done = change && (await act(change, target, model, random));
    return done ? `#${change.pull.number} for ${target}: ${done}` : undefined;
  };
}

/** For what needs an open backport of the bot's or of a maintainer's. */
function onBackport(
  act: (backport: Pull, change: Change, model: Model, random: Random) => Promise<string | false>,
): Action {
  return async (model, random) => {
    const open = model.repo.pulls.filter((pull) => pull.state === "open" && model.changeOf(pull));
    const backport = among(open, random);
    const change = backport && model.changeOf(backport);
    const done = change && (await act(backport, change, model, random));
    return done ? `backport #${backport.number}: ${done}` : undefined;
  };
}

async function merge(pull: Pull, random: Random, message?: string): Promise<string | false> {
  const method = message ? "squash" : random.oneOf(["squash", "merge", "rebase"] as const);
  try {
    await pull.merge({ method, ...(message && { message }) });
    return `merged by ${method}`;
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

function label(change: Change, target: string, model: Model): string {
  const intent = model.intent(change, target);
  if (intent.isLabelled) change.pull.unlabel(`backport ${target}`);
  change.pull.label(`backport ${target}`);
  Object.assign(intent, { isLabelled: true, labelledAt: model.step });
  return "labelled";
}

/** Lands git's revert of a merged pull request on its base. */
async function revert(model: Model, pull: Pull, isSilent: boolean): Promise<Pull | undefined> {
  const { repo } = model;
  const [first = "", last = ""] = [pull.landed[0], pull.mergeCommit ?? ""];
  if (!first) return undefined;
  const isMerge = (await repo.objects.commit(last)).parents.length > 1;
  const tree = await model.apply(last, await model.parentOf(isMerge ? last : first), pull.base);
  const tip = await repo.objects.commit(repo.oidOf(pull.base));
  if (!tree || tree === tip.tree) return undefined;
  const title = isSilent ? "Tidy up" : `Revert "${pull.title}"`;
  const message = isSilent ? `${title}\n` : `${title}\n\nThis reverts commit ${last}.\n`;
  const person = repo.world.person("maintainer");
  const headSha = repo.objects.writeCommit({
    tree,
    parents: [tip.oid],
    author: person,
    committer: person,
    message,
  });
  return repo.openPull({ base: pull.base, headSha, title, ...MAINTAINER });
}

export const landChange: Action = async (model, random) => {
  const word = `fix${model.step}x`;
  const edit = { file: random.oneOf(FILES), line: random.oneOf(LINES), word, isRevert: false };
  const files = await model.byHand("main", edit);
  const pull = await model.repo.openPull({ files, title: `Add ${word}` });
  const change = { ...edit, pull, intents: new Map() };
  model.changes.push(change);
  const asked = random.chance(70) && label(change, "v1", model);
  return `#${pull.number} puts ${word} on line ${edit.line} of ${edit.file}, ${asked || "unlabelled"}, ${await merge(pull, random)}`;
};

export const MAINTAINERS: [weight: number, action: Action][] = [
  [3, landChange],
  [3, onRequest(label)],
  [
    1,
    onRequest((change, target, model) => {
      const intent = model.intent(change, target);
      if (!intent.isLabelled) return false;
      change.pull.unlabel(`backport ${target}`);
      intent.isLabelled = false;
      return "unlabelled";
    }),
  ],
  [
    2,
    onRequest((change, target, model, random) => {
      model.intent(change, target).commandedAt = model.step;
      return change.pull.comment(`/backport ${target}${random.oneOf(["", "", " --draft"])}`).body;
    }),
  ],
  [
    1,
    onRequest((change, target, model) => {
      model.intent(change, target).cancelledAt = model.step;
      return change.pull.comment(`/backport cancel ${target}`).body;
    }),
  ],
  [
    2,
    onRequest(async (change, target, model, random) => {
      const { repo } = model;
      if (await model.has(target, change)) return false;
      const origin = random.chance(50)
        ? `\n\n(cherry picked from commit ${change.pull.mergeCommit})`
        : "";
      const message = `${change.pull.title}${origin}`;
      const files = await model.byHand(target, change);
      const headSha = await repo.commit({ parents: [target], files, message, ...MAINTAINER });
      const isClaimed = !origin || random.chance(50);
      const body = isClaimed
        ? `${random.oneOf(["Backport of", "Backport", "This is an automated cherry-pick of"])} #${change.pull.number}`
        : "";
      const pull = await repo.openPull({ base: target, headSha, body, ...MAINTAINER });
      model.handMade.set(pull.number, change);
      const merged = random.chance(50) && (await merge(pull, random));
      return `#${pull.number} by hand, ${origin ? "with" : "without"} -x, "${body}", ${merged || "open"}`;
    }),
  ],
  [
    1,
    async (model, random) => {
      const [target, file, line] = [
        random.oneOf(TARGETS),
        random.oneOf(FILES),
        random.oneOf(LINES),
      ];
      const files = await model.byHand(target, {
        file,
        line,
        word: `own${model.step}x`,
        isRevert: false,
      });
      await model.repo.commit({ branch: target, files, ...MAINTAINER });
      return `a push to ${target} changes line ${line} of ${file}`;
    },
  ],
  [
    5,
    onBackport(async (backport, change, model, random) => {
      if (backport.draft) {
        // Nobody merges a resolution that changes nothing.
        if (await model.has(backport.baseSha, change)) return false;
        await backport.push({ files: await model.byHand(backport.baseSha, change), ...MAINTAINER });
        backport.markReady();
      }
      return (
        (await merge(backport, random, random.chance(25) ? "The fix" : undefined)) ||
        "ready, but it conflicts"
      );
    }),
  ],
  [
    1,
    onBackport(async (backport, _, model) => {
      backport.close();
      model.closedAt.set(backport.number, model.step);
      return "closed";
    }),
  ],
  [
    1,
    onBackport(async (backport, change, model, random) => {
      const isUndone = random.chance(30);
      const undo = isUndone && { [change.file]: await model.text(backport.baseSha, change.file) };
      await backport.push({ files: { [`note-${model.step}`]: "note", ...undo }, ...MAINTAINER });
      return isUndone ? "a push takes the change out" : "a push adds a file";
    }),
  ],
  [
    2,
    async (model, random) => {
      const backport = among(
        model.repo.pulls.filter((pull) => pull.merged && model.changeOf(pull)),
        random,
      );
      const isSilent = random.chance(30);
      const pull = backport && (await revert(model, backport, isSilent));
      return (
        pull &&
        `#${pull.number} reverts #${backport.number}${isSilent ? " silently" : ""}, ${await merge(pull, random)}`
      );
    },
  ],
  [
    1,
    async (model, random) => {
      const original = among(
        model.changes.filter(({ isRevert }) => !isRevert),
        random,
      );
      const isSilent = random.chance(30);
      const pull = original && (await revert(model, original.pull, isSilent));
      if (!pull) return undefined;
      const change = { ...original, pull, isRevert: true, intents: new Map() };
      model.changes.push(change);
      label(change, "v1", model);
      return `#${pull.number} reverts #${original.pull.number} on main${isSilent ? " silently" : ""}, labelled, ${await merge(pull, random)}`;
    },
  ],
  [
    1,
    onRequest(({ pull }) => {
      const comment = pull.comments.find(({ body }) => body === statusComment(pull));
      if (!comment) return false;
      pull.deleteComment(comment);
      pull.edit({ title: `${pull.title}!` });
      return "the comment is deleted, and the title edited";
    }),
  ],
];

export const STRANGERS: [weight: number, action: Action][] = [
  [
    3,
    onRequest(async (change, target, model, random) => {
      const { number } = change.pull;
      const looksReal = random.chance(50) && (await model.byHand(target, change));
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
