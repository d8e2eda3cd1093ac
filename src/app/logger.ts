import { type Logger, pino } from "pino";
import type { Options } from "../config/environment.js";

export async function createLogger(
  options: Pick<Options, "logLevel" | "logFormat">,
): Promise<Logger> {
  const level = options.logLevel;
  if (options.logFormat === "json") return pino({ level });
  const { default: pretty } = await import("pino-pretty");
  return pino({ level }, pretty({ ignore: "pid,hostname", singleLine: true, sync: true }));
}
