import { mkdir, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { CONFIG_PATHS } from "../../config/locations.js";
import type { ConfigProblem } from "../../config/problem.js";

/** Writes the repository's file whole or not at all. Gives what stood in the way, if anything. */
export async function saveConfig(yaml: string): Promise<ConfigProblem | undefined> {
  for (const file of CONFIG_PATHS) {
    // An empty file may be replaced: it is what a failed `config import > FILE` leaves.
    const { size } = await stat(file).catch(() => ({ size: 0 }));
    if (size === 0) continue;
    const message = "This exists already. Delete it, or leave out --write and merge by hand.";
    return { file, message };
  }
  const [file] = CONFIG_PATHS;
  const draft = `${file}.${process.pid}.tmp`;
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(draft, yaml);
    await rename(draft, file);
    return undefined;
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    const { code } = error as NodeJS.ErrnoException;
    const message = `This can't be written (${code}). Run this at the root of a repository that you may write to.`;
    return { file, message };
  }
}
