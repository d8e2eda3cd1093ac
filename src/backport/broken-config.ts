import {
  extendedBy,
  looksLikeARequest,
  mayDefineAny,
  mayRequireDecision,
} from "../config/broken-file.js";
import { type ConfigProblem, loadConfig } from "../config/load.js";
import type { ReadFile } from "../github/config-files.js";
import { brokenConfigResult } from "../report/checks.js";
import { showDecision } from "./checks/decision.js";
import { showPreview } from "./checks/preview.js";
import { personAmong } from "./comment/notices.js";
import { answerTriggers } from "./comment/replies.js";
import { writeStatus } from "./comment/status-comment.js";
import { pause } from "./common/auto-merge.js";
import { digestOf } from "./common/digest.js";
import { readStatus } from "./common/own-comments.js";
import type { Pass } from "./common/pass.js";
import { watchConfig } from "./events/grounds.js";
import { wakeBy } from "./events/wake.js";
import { ownOpenBackports } from "./evidence/claims.js";
import { readCommands } from "./requests/commands.js";
import { readSeen } from "./requests/seen.js";

/** Tells a pull request that asks for a backport why it gets none, and leaves the others alone. */
export async function reportBrokenConfig(pass: Pass, problems: ConfigProblem[]): Promise<void> {
  const { pull, bot } = pass;
  const { status, excerpts } = readStatus(bot, pull.comments);
  const seen = await readSeen(pass, status);
  const commands = await readCommands(pass, seen);
  const labels = pull.labels.filter((label) => seen.seesAll || seen.sawLabel(label));
  // Recorded now, these count once the configuration is mended.
  const accepted = pull.labellings
    .filter(({ id, label, isAdded }) => isAdded && labels.includes(label) && !seen.verdicts.has(id))
    .map(({ id }) => id);
  await answerTriggers(pass, { commands, newLabels: accepted }, true);
  if (pull.state === "closed") return;

  // The file may have been meant to stop these. Their own passes see to the label and the check.
  for (const backport of ownOpenBackports(pass, pull)) {
    await pause(pass, backport);
    await watchConfig(pass, true);
    await pass.enqueue(backport.number, wakeBy(pull));
  }

  // A required check that never came would also block the pull request that mends the file.
  if (pull.state === "open" && (await readFiles(pass)).some(mayRequireDecision))
    await showDecision(pass, brokenConfigResult(problems));

  const isAsking =
    status.rows.length + commands.allowed.length > 0 ||
    labels.some(looksLikeARequest) ||
    (labels.length > 0 && mayDefineAny(await readFiles(pass), labels));
  if (!isAsking) return;
  if (pull.state === "open")
    return showPreview(pass, problems, async () => brokenConfigResult(problems));
  const askers = [
    ...pull.labellings.filter(({ id }) => accepted.includes(id)).map(({ actor }) => actor),
    ...commands.fresh.map(({ comment }) => comment.author),
  ];
  const people = status.problems.length === 0 && askers.length > 0 ? personAmong(pass, askers) : [];
  const id = `notice ${digestOf(JSON.stringify([problems, accepted, commands.verdicts]))}`;
  const notice = people.length > 0 ? { id, people, rows: [] } : undefined;
  await writeStatus(
    pass,
    { status: { ...status, problems, failure: undefined }, excerpts },
    notice,
  );
}

/** The files that loading got to, and the one that the last of them builds on. */
async function readFiles({ repo, readFile }: Pass): Promise<Buffer[]> {
  const files: Buffer[] = [];
  const keep: ReadFile = async (location) => {
    const file = await readFile(location);
    if (file) files.push(file);
    return file;
  };
  await loadConfig(repo, keep);
  const last = files.at(-1);
  if (last) await Promise.all(extendedBy(last, repo.owner).map(keep));
  return files;
}
