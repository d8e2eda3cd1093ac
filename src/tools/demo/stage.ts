import { mkdtempSync, rmSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { join } from "node:path";
import { pino } from "pino";
import { parseEnvironment, startServer } from "../../app/index.js";
import { Sandbox } from "../sandbox/index.js";
import { settled } from "./observe.js";

/** The sandbox, with the real bot installed. */
export interface Stage {
  sandbox: Sandbox;
  settled(): Promise<void>;
}

/** A folder that goes when the process does, whatever ends it short of SIGKILL. */
export function temporaryFolder(prefix: string, parent = tmpdir()): string {
  let folder: string | undefined;
  process.once(
    "exit",
    () => folder && rmSync(folder, { recursive: true, force: true, maxRetries: 5 }),
  );
  // Not `once`: npm passes Ctrl-C on, so a second signal can come while the folder is removed.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  }
  folder = mkdtempSync(join(parent, prefix));
  return folder;
}

/** The bot gets its settings from the sandbox alone, never from the environment or .env. */
export async function withStage<T>(play: (stage: Stage) => Promise<T>): Promise<T> {
  const folder = temporaryFolder("backporter-demo-");
  const sandbox = await Sandbox.start({ parentFolder: folder });
  try {
    const settings = parseEnvironment({
      ...sandbox.botEnvironment(),
      PORT: "0",
      DATA_DIR: join(folder, "data"),
      WRITES_PER_MINUTE: "0",
      WRITES_PER_HOUR: "0",
    });
    const server = await startServer(settings, {
      log: pino({ level: "error" }, process.stderr),
      // Nothing here mends with time, so a failure should reach the comment at once.
      retry: { firstPauseMs: 5, longestPauseMs: 50 },
    });
    sandbox.webhooks.target = server.webhookUrl;
    return await play({ sandbox, settled: () => settled(sandbox, server.idle) }).finally(
      server.stop,
    );
  } finally {
    await sandbox.close();
  }
}
