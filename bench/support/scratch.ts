import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { temporaryFolder } from "../../src/tools/demo/stage.js";

let root: string | undefined;

/** A new folder, removed at exit. */
export function scratchFolder(name: string): string {
  root ??= temporaryFolder("backporter-bench-");
  return mkdtempSync(join(root, `${name}-`));
}
