import { createHash } from "node:crypto";
import { MAY_HOLD_A_COMMAND } from "../../config/commands.js";

/** Webhooks and the API may differ in their line ends. */
export function digestOf(body: string): string {
  return createHash("sha1").update(body.replace(/\s+/g, "")).digest("hex").slice(0, 12);
}

/** Mending a typo elsewhere in an old description must not set its commands off. */
export function digestOfCommands(body: string): string {
  const lines = body.split(/[\r\n]+/).filter((line) => MAY_HOLD_A_COMMAND.test(line));
  return digestOf(lines.join());
}
