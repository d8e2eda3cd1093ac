import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { configCommand } from "../../src/cli/config.js";

const home = process.cwd();
let folder: string;

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "backporter-config-"));
  mkdirSync(join(folder, ".github"));
  process.chdir(folder);
});

afterEach(() => {
  process.chdir(home);
  rmSync(folder, { recursive: true });
});

async function run(...args) {
  const output = { out: "", err: "" };
  const into = (name, end) => (text) => {
    output[name] += text + end;
    return true;
  };
  vi.spyOn(console, "log").mockImplementation(into("out", "\n"));
  vi.spyOn(console, "error").mockImplementation(into("err", "\n"));
  vi.spyOn(process.stdout, "write").mockImplementation(into("out", ""));
  try {
    await configCommand().parseAsync(args, { from: "user" });
  } finally {
    vi.restoreAllMocks();
  }
  const code = process.exitCode ?? 0;
  process.exitCode = undefined;
  return { code, ...output };
}

test("check finds the repository's file, and says what it did not read", async () => {
  writeFileSync(".github/backport.yaml", "_extends: base\nsignoff: yes");
  const { code, out } = await run("check");
  expect(code).toBe(0);
  expect(out).toMatch(/^\.github\/backport\.yaml is valid\.\nIt extends base, which was not read/);
  expect(JSON.parse((await run("check", "--json")).out).config.signoff).toBe(true);
});

test("check reports problems with their lines", async () => {
  writeFileSync("a.yml", "\nsignof: yes");
  expect(await run("check", "a.yml")).toEqual({
    code: 1,
    out: "",
    err: 'a.yml:2: Unknown key "signof". The nearest valid key is "signoff".\n',
  });
  const { code, out } = await run("check", "a.yml", "--json");
  expect([code, JSON.parse(out).problems[0].line]).toEqual([1, 2]);
});

test.each([
  ["pull_request_rules: []", "Mergify's file"],
  ["on: push\njobs:\n  a: {}", "a GitHub Actions workflow"],
  ["target_branch_prefix: v", "Patchback's file"],
  ['// settings\n{ "repoOwner": "example" }', "a .backportrc.json"],
])("check knows that %j is another tool's", async (text, tool) => {
  writeFileSync("a.yml", text);
  expect(await run("check", "a.yml")).toMatchObject({
    code: 1,
    err: `a.yml: This is ${tool}, not Backporter's configuration. To convert it, run backporter config import on it.\n`,
  });
});

test("check says that an empty file has no settings", async () => {
  writeFileSync("a.yml", "# later\n");
  const { code, out } = await run("check", "a.yml");
  expect([code, out]).toEqual([0, expect.stringContaining("It has no settings")]);
});

test("import says when the labels already work, and takes several files", async () => {
  writeFileSync("a.yml", "backport_label_prefix: backport-");
  writeFileSync("rc.json", '{ "branchLabelMapping": { "^v(.+)$": "$1" } }');
  expect((await run("import", "a.yml")).err).toContain(
    "Your labels already work. You need no configuration file.",
  );
  const { out, err } = await run("import", "a.yml", "rc.json");
  expect(out).toContain("branches:");
  expect(err).not.toContain("already work");
});

test("import prints only YAML to standard output, and that passes check", async () => {
  writeFileSync("rc.json", '{ "autoMerge": true, "mainline": 2 }');
  const { code, out, err } = await run("import", "rc.json");
  expect(code).toBe(0);
  expect(err).toContain("Not carried over:\n  mainline:");
  expect(JSON.parse((await run("import", "rc.json", "--json")).out).yaml).toBe(out);
  writeFileSync(".github/backport.yml", out);
  expect(JSON.parse((await run("check", "--json")).out).config.auto_merge).toBe("merge");
  expect((await run("import", ".github/backport.yml")).code).toBe(1);
});

test.each([
  [["check"], "No such file"],
  [["import", ".github"], "can't be read"],
])("%j is bad usage", async (args, text) => {
  expect(await run(...args)).toMatchObject({ code: 2, err: expect.stringContaining(text) });
});

test("check warns, with the line, and still passes", async () => {
  writeFileSync("a.yml", "\nadd_labels: a; b");
  expect(await run("check", "a.yml")).toEqual({
    code: 0,
    out: "a.yml is valid.\n",
    err: expect.stringMatching(/^a\.yml:2: Warning: add_labels reads "a; b"/),
  });
  expect(JSON.parse((await run("check", "a.yml", "--json")).out).warnings).toHaveLength(1);
});

test("import --write saves what it would print, over an empty file but no other", async () => {
  writeFileSync("rc.json", '{ "autoMerge": true }');
  writeFileSync(".github/backport.yml", "");
  expect(await run("import", "rc.json", "--write")).toMatchObject({
    code: 0,
    out: "Wrote .github/backport.yml.\n",
  });
  const { out } = await run("import", "rc.json");
  writeFileSync("rc.json", "{}");
  expect(await run("import", "rc.json", "--write")).toMatchObject({
    code: 2,
    err: expect.stringContaining("exists already"),
  });
  expect(readFileSync(".github/backport.yml", "utf8")).toBe(out);
});

test.each([
  ["{ broken", 1],
  ["backport_label_prefix: backport-", 0],
])("import --write leaves no file for %j", async (text, code) => {
  writeFileSync("a.yml", text);
  expect((await run("import", "a.yml", "--write")).code).toBe(code);
  expect(readdirSync(".github")).toEqual([]);
});

test("import --write says why it could not save", async () => {
  writeFileSync("rc.json", "{}");
  rmSync(".github", { recursive: true });
  writeFileSync(".github", "");
  expect(await run("import", "rc.json", "--write")).toMatchObject({
    code: 2,
    err: expect.stringContaining("can't be written"),
  });
});
