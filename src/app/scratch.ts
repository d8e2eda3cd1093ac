import { mkdir, mkdtemp, readdir, rm, stat, utimes } from "node:fs/promises";
import { join } from "node:path";
import { SettingsError } from "../config/environment-error.js";
import { messageOf } from "../github/classify.js";

export interface Scratch {
  root: string;
  remove(): Promise<void>;
}

const PREFIX = "process-";
const TOUCH_MS = 30_000;
const ABANDONED_MS = 5 * 60_000;

/**
 * Gives this process a folder of its own under `dataDir`, and clears those of dead processes.
 * Process ids mean nothing between containers, so a live owner shows itself by touching its folder.
 * A process that is `alone` there need not wait for that sign.
 */
export async function openScratch(dataDir: string, alone: boolean): Promise<Scratch> {
  const parent = join(dataDir, "scratch");
  let root: string;
  try {
    await mkdir(parent, { recursive: true, mode: 0o700 });
    await clearUntouched(parent, alone ? Number.POSITIVE_INFINITY : Date.now() - ABANDONED_MS);
    root = await mkdtemp(join(parent, PREFIX));
  } catch (error) {
    throw new SettingsError(
      `${parent} cannot be used (${messageOf(error)}). Set DATA_DIR to a folder that this user can write.`,
    );
  }

  const tend = async (): Promise<void> => {
    // It is gone if this process was frozen for long enough to look dead.
    await mkdir(root, { recursive: true, mode: 0o700 });
    await utimes(root, new Date(), new Date());
    await clearUntouched(parent, Date.now() - ABANDONED_MS);
  };
  // A full or failing disk shows in the jobs that need it.
  const timer = setInterval(() => tend().catch(() => {}), TOUCH_MS).unref();
  return {
    root,
    remove() {
      clearInterval(timer);
      return removeFolder(root);
    },
  };
}

async function clearUntouched(parent: string, since: number): Promise<void> {
  for (const name of await readdir(parent)) {
    if (!name.startsWith(PREFIX)) continue;
    const folder = join(parent, name);
    const touchedAt = (await stat(folder).catch(() => undefined))?.mtimeMs;
    if (touchedAt !== undefined && touchedAt < since) await removeFolder(folder);
  }
}

/** A git that outlived its parent may still be writing there; a later round removes the rest. */
function removeFolder(folder: string): Promise<void> {
  return rm(folder, { recursive: true, force: true, maxRetries: 2 }).catch(() => {});
}
