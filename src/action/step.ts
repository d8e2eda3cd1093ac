import { useProxy } from "../app/outbound-proxy.js";
import { parseProxy } from "../config/environment.js";
import { SettingsError } from "../config/environment-error.js";
import type { Variables } from "../config/environment-file.js";
import { reportOf } from "./report.js";
import { Results } from "./results.js";
import { type RunOptions, runAction } from "./run.js";
import { asAnnotation, asLogLine, writeRunnerFiles } from "./runner.js";
import { parseActionSettings } from "./settings.js";

/** `backporter action`, from the runner's variables to the step's exit code. */
export async function runStep(variables: Variables, options: RunOptions): Promise<number> {
  const tell = (line: string): void => options.tell(asLogLine(line));
  let results = new Results(undefined);
  try {
    const settings = parseActionSettings(variables);
    await useProxy(parseProxy(variables));
    results = await runAction(settings, { ...options, tell });
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    results.failures.push({ error });
  }
  const report = reportOf(results);
  for (const line of report.lines) tell(line);
  if (report.lines.length + report.errors.length === 0) tell("No backport is due.");
  for (const line of report.warnings) options.tell(asAnnotation("warning", line));
  for (const line of report.errors) options.tell(asAnnotation("error", line));
  await writeRunnerFiles(variables, report);
  return report.exitCode;
}
