import { formatCommand } from "../../config/commands.js";
import { prerequisitesOf } from "../../report/advice.js";
import { code, listed, pullLinks } from "../../report/markdown.js";
import { type ConflictOutcome, causeOf } from "../../state/outcome.js";
import { runGit } from "../sandbox/git/run.js";
import type { Pull } from "../sandbox/index.js";
import { statusComment, statusRows } from "./observe.js";
import type { Stage } from "./stage.js";

/** A merged pull request that is about to be asked for. */
export interface Opening {
  source: Pull;
  targets: string[];
  text: string;
}

export type Scene =
  | { kind: "narration"; text: string }
  | { kind: "comment"; pull: number; markdown: string; outcomes: Record<string, string> }
  | {
      kind: "backport";
      pull: number;
      title: string;
      target: string;
      isDraft: boolean;
      tree: string;
      markdown: string;
      diff: string;
    };

const MAX_LABEL = 50;

/** Plays the maintainer: asks for the backports, then does what the bot's comment advises. */
export async function* tellStory(stage: Stage, opening: Opening): AsyncGenerator<Scene> {
  const { source, targets } = opening;
  yield narration(opening.text);
  yield narration(`${ask(source, targets)} The sandbox sends the bot a signed webhook.`);
  await stage.settled();
  checkFilesWereThere(source);
  const clean = openBackports(source);
  for (const pull of clean) yield await backportStep(pull);
  yield commentStep(source);
  yield* explainNumbers(source);

  const commands = statusRows(source).flatMap(({ target, outcome }) =>
    outcome.kind === "conflict" ? [advisedCommand(target, outcome)] : [],
  );
  if (commands.length === 0) return;
  yield narration(`The maintainer comments ${listed(commands.map(code))}.`);
  for (const command of commands) source.comment(command);
  await stage.settled();
  const all = openBackports(source);
  for (const pull of all) if (!clean.includes(pull)) yield await backportStep(pull);

  const finished = openBackports(source, { finished: true });
  if (finished.length > 0) {
    yield narration(
      `The maintainer reviews and merges ${pullLinks(finished.map(({ number }) => number))}.`,
    );
  }
  for (const pull of finished) {
    if (pull.draft) pull.markReady();
    await pull.merge();
  }
  await stage.settled();
  yield commentStep(source);
}

function ask(source: Pull, targets: string[]): string {
  const labels = targets.map((target) => `backport ${target}`);
  if (labels.every((label) => label.length <= MAX_LABEL)) {
    for (const label of labels) source.label(label);
    return `A maintainer labels it ${listed(labels.map(code))}.`;
  }
  const command = formatCommand({ kind: "backport", targets, prerequisites: [], draft: false });
  source.comment(command);
  return `A maintainer comments ${code(command)}.`;
}

/** The bot would blame GitHub for a file that a partial clone left out. */
function checkFilesWereThere(source: Pull): void {
  const isRefused = statusRows(source).some(({ outcome }) => outcome.kind === "refused");
  if (!isRefused || source.repo.objects.absentBlobs.size === 0) return;
  throw new Error(
    "This partial clone lacks files that the merge needs. Use a clone made without --filter.",
  );
}

function advisedCommand(target: string, { cause }: ConflictOutcome): string {
  const prerequisites = prerequisitesOf(cause);
  const draft = prerequisites.length === 0;
  return formatCommand({ kind: "backport", targets: [target], prerequisites, draft });
}

/** A finished backport has no file left for a person to settle. */
function openBackports(source: Pull, { finished = false } = {}): Pull[] {
  return statusRows(source).flatMap(({ outcome }) => {
    if (outcome.kind !== "backport" || (finished && outcome.draft?.unsettled)) return [];
    return source.repo.pull(outcome.pull) ?? [];
  });
}

/** There is no link to follow in a terminal. */
function explainNumbers(source: Pull): Scene[] {
  const named = statusRows(source).flatMap(({ outcome }) => {
    const cause = causeOf(outcome);
    return cause ? [...prerequisitesOf(cause), ...cause.lacking, ...cause.onTarget] : [];
  });
  const lines = [...new Set(named)]
    .flatMap((number) => source.repo.pull(number) ?? [])
    .map(
      ({ number, mergeCommit, title }) =>
        `#${number} is commit ${mergeCommit?.slice(0, 10)}, "${title}".`,
    );
  return lines.length > 0 ? [narration(lines.join("\n"))] : [];
}

function narration(text: string): Scene {
  return { kind: "narration", text };
}

function commentStep(source: Pull): Scene {
  const markdown = statusComment(source);
  if (!markdown) throw new Error("The bot wrote no comment. Please report this as a bug.");
  const outcomes = statusRows(source).map(({ target, outcome }) => [
    target,
    outcome.kind === "backport" ? outcome.state : outcome.kind,
  ]);
  return { kind: "comment", pull: source.number, markdown, outcomes: Object.fromEntries(outcomes) };
}

async function backportStep(pull: Pull): Promise<Scene> {
  const { repo, baseSha, headSha } = pull;
  const args = ["-c", "core.quotePath=false", "diff-tree", "-p", "-M", baseSha, headSha];
  return {
    kind: "backport",
    pull: pull.number,
    title: pull.title,
    target: pull.base,
    isDraft: pull.draft,
    tree: (await repo.objects.commit(headSha)).tree,
    markdown: pull.body ?? "",
    diff: (await runGit(repo.gitDir, args)).output,
  };
}
