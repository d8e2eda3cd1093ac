import { randomUUID } from "node:crypto";
import { appendFile } from "node:fs/promises";
import type { Variables } from "../config/environment-file.js";
import { clip, visible } from "../report/markdown.js";
import type { Report } from "./report.js";

/** The runner refuses a summary of over 1 MiB, and a character takes up to three bytes. */
const MAX_SUMMARY = 340_000;

/** The runner obeys a line of the log that starts with `::`, and `##[` anywhere in one. */
export function asLogLine(text: string): string {
  return visible(text)
    .replace(/^(\s*):(?=:)/, "$1: ")
    .replaceAll("##[", "## [");
}

export function asAnnotation(level: "error" | "warning", text: string): string {
  const lines = text.replaceAll("%", "%25").split(/\r?\n/);
  return `::${level}::${lines.map(asLogLine).join("%0A")}`;
}

/** Outside a runner there are no such files, and the log has the same news. */
export async function writeRunnerFiles(
  { GITHUB_OUTPUT, GITHUB_STEP_SUMMARY }: Variables,
  { outputs, summary }: Report,
): Promise<void> {
  const end = `end-${randomUUID()}`;
  const entries = Object.entries(outputs).map(([name, value]) =>
    value.includes("\n") ? `${name}<<${end}\n${value}\n${end}\n` : `${name}=${value}\n`,
  );
  if (GITHUB_OUTPUT) await appendFile(GITHUB_OUTPUT, entries.join(""));
  if (GITHUB_STEP_SUMMARY) await appendFile(GITHUB_STEP_SUMMARY, `${clip(summary, MAX_SUMMARY)}\n`);
}
