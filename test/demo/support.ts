import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, beforeAll } from "vitest";
import { git } from "../support/git.js";
import { lines } from "../support/project.js";

/**
 * A clone for one test file. `fix` applies to v2.0-branch. On release/1.0 it conflicts, for want
 * of `groundwork`. picked-1 and picked-2 hold its backports, made with `-x`.
 */
export function useHistory() {
  const history = { root: "", path: "", groundwork: "", fix: "", tips: {} };

  async function commit(message, files) {
    for (const [name, text] of Object.entries(files)) {
      await mkdir(dirname(join(history.path, name)), { recursive: true });
      await writeFile(join(history.path, name), text);
    }
    await git(history.path, "add", ".");
    await git(history.path, "commit", "--quiet", "--message", message);
    return git(history.path, "rev-parse", "HEAD");
  }

  beforeAll(async () => {
    history.root = await mkdtemp(join(tmpdir(), "backporter-test-"));
    history.path = join(history.root, "my clone");
    const run = (...args) => git(history.path, ...args);
    await git(history.root, "init", "--quiet", "--initial-branch=main", history.path);
    const start = await commit("Start", {
      "src/app.txt": lines(),
      ".github/backport.yml": "label_pattern: '^port (.+)$'\n",
    });
    await run("switch", "--quiet", "--create", "topic");
    await commit("Add notes", { "notes.txt": "notes\n" });
    await commit("Lay the ground", { "src/app.txt": lines({ 5: "ground" }) });
    await run("switch", "--quiet", "main");
    await run("merge", "--quiet", "--no-ff", "--message", "Merge the groundwork", "topic");
    history.groundwork = await run("rev-parse", "HEAD");
    history.fix = await commit("Fix it", { "src/app.txt": lines({ 5: "ground", 6: "fixed" }) });

    await run("switch", "--quiet", "--create", "v2.0-branch", history.groundwork);
    history.tips["2.0"] = await commit("Release 2", {
      "src/app.txt": lines({ 5: "ground", 18: "two" }),
    });
    await run("switch", "--quiet", "--create", "release/1.0", start);
    history.tips["1.0"] = await commit("Release 1", { "src/app.txt": lines({ 18: "one" }) });

    await run("switch", "--quiet", "--create", "picked-1");
    await commit(`Fix it\n\n(cherry picked from commit ${history.fix})`, {
      "src/app.txt": lines({ 6: "fixed", 18: "one" }),
    });
    await run("switch", "--quiet", "--create", "picked-2", "v2.0-branch");
    await run("cherry-pick", "-x", history.fix);
    await run("switch", "--quiet", "main");
  });

  afterAll(() => rm(history.root, { recursive: true, force: true }));
  return history;
}
