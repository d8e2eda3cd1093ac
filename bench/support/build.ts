import { execFile } from "node:child_process";
import { copyFile, mkdir } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { temporaryFolder } from "../../src/tools/demo/stage.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Compiles the bot for this run alone, so that later edits do not reach it. Gives its script. */
export async function buildBot(): Promise<string> {
  // Under node_modules, from where its imports resolve.
  const cache = join(ROOT, "node_modules/.cache");
  await mkdir(cache, { recursive: true });
  const folder = temporaryFolder("backporter-build-", cache);
  for (const name of ["package.json", "app.yml"])
    await copyFile(join(ROOT, name), join(folder, name));
  const args = ["--noCheck", "--declaration", "false", "--outDir", join(folder, "dist")];
  await promisify(execFile)(join(ROOT, "node_modules/.bin/tsc"), args, { cwd: ROOT });
  return join(folder, "dist/cli/main.js");
}
