import { readFileSync } from "node:fs";
import { UsageError } from "../../src/tools/demo/local-repository.js";
import type { Rig } from "../support/rig.js";

/** Linux reports CPU time in hundredths of a second. */
const TICK_MS = 10;

/** In bytes, now and at its highest, of the first server. Its git processes are not counted. */
export function memoryOf({ bots }: Rig): { resident: number; peak: number } {
  const status = readProc(bots[0]?.pid, "status");
  const bytes = (name: string): number =>
    Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)?.[1]) * 1024;
  return { resident: bytes("VmRSS"), peak: bytes("VmHWM") };
}

/** CPU time so far, in milliseconds: of all the servers, of their git, and of this process. */
export function cpuOf({ bots }: Rig): { bot: number; git: number; sandbox: number } {
  const stats = bots.map(({ pid }) => readProc(pid, "stat").split(") ").at(-1)?.split(" ") ?? []);
  const total = (user: number, system: number): number =>
    stats.reduce((sum, fields) => sum + Number(fields[user]) + Number(fields[system]), 0) * TICK_MS;
  const { user, system } = process.cpuUsage();
  return { bot: total(11, 12), git: total(13, 14), sandbox: (user + system) / 1000 };
}

function readProc(pid: number | undefined, file: string): string {
  if (process.platform !== "linux") {
    throw new UsageError(
      "Memory and CPU time are read from Linux's /proc. Choose other rows with --only.",
    );
  }
  return readFileSync(`/proc/${pid}/${file}`, "utf8");
}
