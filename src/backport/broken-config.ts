import type { ConfigProblem } from "../config/load.js";
import { brokenConfigResult } from "../report/checks.js";
import { readOrders } from "./commands.js";
import type { Pass } from "./pass.js";
import { showPreview } from "./preview.js";
import { readStatus, writeStatus } from "./status-comment.js";

/** The broken file may be what defines the labels, so any that could be a request counts. */
const MAY_BE_A_REQUEST = /backport|cherry.?pick|\d\.[\dx]/i;

/** Tells a pull request that asks for a backport why it gets none, and leaves the others alone. */
export async function reportBrokenConfig(pass: Pass, problems: ConfigProblem[]): Promise<void> {
  const { pull, bot } = pass;
  if (pull.state === "closed") return;
  const status = readStatus(bot, pull.comments);
  const isAsking =
    status.rows.length > 0 ||
    pull.labels.some((label) => MAY_BE_A_REQUEST.test(label)) ||
    (await readOrders(pass, status.accepted)).length > 0;
  if (!isAsking) return;
  if (pull.state === "merged") await writeStatus(pass, { ...status, problems });
  else await showPreview(pass, problems, async () => brokenConfigResult(problems));
}
