import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

export const WIGGLE = "wiggle --merge --replace %A %O %B";

/** A resolver written in shell, which gets %O %A %B %P. It can leave notes in the folder $NOTES. */
export function scriptResolver(body, whenDone = onTestFinished) {
  const folder = mkdtempSync(join(tmpdir(), "backporter-test-"));
  whenDone(() => rmSync(folder, { recursive: true, force: true }));
  const program = join(folder, "my resolver");
  const script = `#!/bin/sh\nNOTES='${folder}'\nprintf '%s\\n' "$4" >> "$NOTES/runs"\n${body}\n`;
  writeFileSync(program, script, { mode: 0o755 });
  const note = (name) =>
    existsSync(join(folder, name)) ? readFileSync(join(folder, name), "utf8") : "";
  return {
    folder,
    program,
    note,
    RESOLVER: `"${program}" %O %A %B %P`,
    /** The path that each run was for. */
    runs: () => note("runs").split("\n").slice(0, -1),
  };
}
