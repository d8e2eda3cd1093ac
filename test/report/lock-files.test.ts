import { execFileSync } from "node:child_process";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, it } from "vitest";
import { describeProposal, renderFiles } from "../../src/report/files.js";
import { renderManual } from "../../src/report/manual.js";
import { GIT_ENV, git, temporaryFolder } from "../support/git.js";

const RECIPE = { branch: "backport", title: "Raise", sources: [1], fetch: [], pick: ["main"] };
const report = (path, fields = {}) => ({
  path,
  kind: "content",
  methods: [],
  hunks: [],
  hunkCount: 0,
  ...fields,
});
const scriptsFor = (...files) =>
  [
    ...renderManual(RECIPE, "release", "https://example.com/a/b", files).matchAll(
      /^(`{3,})sh\n(.*?)\n\1$/gms,
    ),
  ].map((match) => match[2]);

it("gives steps that regenerate a lock file and finish the pick", async () => {
  const cwd = await temporaryFolder();
  const directory = "-it's $(a) *";
  const run = (script) =>
    execFileSync("sh", ["-c", script], {
      cwd,
      env: { ...GIT_ENV, HOME: cwd, npm_config_offline: "true" },
      stdio: "pipe",
    });
  const commit = async (version, locked = version) => {
    await writeFile(join(cwd, directory, "package.json"), JSON.stringify({ name: "web", version }));
    await writeFile(
      join(cwd, directory, "package-lock.json"),
      JSON.stringify({ name: "web", version: locked, lockfileVersion: 3 }),
    );
    await git(cwd, "add", "--all");
    await git(cwd, "commit", "--message", version);
  };
  await mkdir(join(cwd, directory));
  await git(cwd, "init", "--initial-branch=main");
  await commit("1.0.0");
  await git(cwd, "branch", "release");
  await commit("1.1.0");
  await git(cwd, "switch", "release");
  await commit("1.0.0", "0.9.0");
  await expect(git(cwd, "cherry-pick", "main")).rejects.toThrow();

  const path = `${directory}/package-lock.json`;
  const [, regenerate, resume] = scriptsFor(report(path));
  run(`${regenerate} && test -d .git && ${resume}`);
  expect(await git(cwd, "status", "--porcelain", "--untracked-files=no")).toBe("");
  expect(await git(cwd, "log", "-1", "--format=%s")).toBe("1.1.0");
  expect(JSON.parse(await readFile(join(cwd, path), "utf8")).packages[""].version).toBe("1.1.0");
});

it("tidies a Go module before it fills the vendor directory", () => {
  expect(
    scriptsFor(report("vendor/modules.txt"), report("go.mod"), report("go.sum"))[1].split(" &&\n"),
  ).toEqual([
    "git --literal-pathspecs checkout HEAD -- go.sum vendor/modules.txt",
    "go mod tidy",
    "go mod vendor",
    "git add vendor",
  ]);
});

it("adds no step for other files, or for a lock file that one side lacks", () => {
  expect(scriptsFor(report("not-go.sum"), report("go.sum", { kind: "modify/delete" }))).toEqual(
    scriptsFor(),
  );
});

it("says that a lock file must be regenerated, unless it has a proposal", () => {
  const shown = (file) => renderFiles([{ target: "release", files: [file] }], 1);
  expect(shown(report("api/go.sum"))).toContain(
    "must be regenerated: take the target's version, and run `go mod tidy` in `api`.",
  );
  expect(shown(report("go.sum", { methods: ["checksums"] }))).not.toContain("regenerated");
});

it("says so too where it knows no command, and adds no step that would drop the change", () => {
  const file = report("ios/Podfile.lock");
  expect(renderFiles([{ target: "release", files: [file] }], 1)).toContain(
    "must be regenerated: take the target's version, and run the tool that writes it.",
  );
  expect(scriptsFor(file)).toEqual(scriptsFor());
});

it("still describes a method that only stored comments name", () => {
  expect(describeProposal(report("a", { methods: ["both-added"] }))).toBe(
    "both sides added at the same place, so both additions are kept",
  );
});
