import type { ConfigProblem } from "../../config/load.js";
import { brokenConfigResult } from "../../report/checks.js";
import { readOrders } from "../asking/commands.js";
import type { Pass } from "../pass.js";
import { showPreview } from "./preview.js";
import { readStatus, writeStatus } from "./status-comment.js";

/** For when the configuration, which may define the labels, is not at hand. */
export function mayBeARequest(label: string): boolean {
  return /backport|cherry.?pick|\d\.[\dx]/i.test(label);
}

/** Tells a pull request that asks for a backport why it gets none, and leaves the others alone. */
export async function reportBrokenConfig(pass: Pass, problems: ConfigProblem[]): Promise<void> {
  const { pull, bot } = pass;
  if (pull.state === "closed") return;
  const status = readStatus(bot, pull.comments);
  const isAsking =
    status.rows.length > 0 ||
    pull.labels.some(mayBeARequest) ||
    (await readOrders(pass, status.accepted)).length > 0;
  if (!isAsking) return;
  if (pull.state === "merged") await writeStatus(pass, { ...status, problems, setback: undefined });
  else await showPreview(pass, problems, async () => brokenConfigResult(problems));
}
