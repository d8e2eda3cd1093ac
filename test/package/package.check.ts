import { existsSync } from "node:fs";
import { copyFile, mkdtemp, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { Sandbox } from "../../src/tools/sandbox/index.js";
import { spawnBackporter } from "../support/bot-process.js";
import { gitPick, temporaryFolder, treeOf } from "../support/git.js";
import { CHECKOUT, install, run, WAYS } from "./install.js";

const manifest = JSON.parse(await readFile(join(CHECKOUT, "package.json"), "utf8"));
const IMPORT = /(?:^(?:import|export) (?:[^";]* from )?|\bimport\()"((?:@[\w-]+\/)?[\w-]+)[/"]/gm;

describe.each(Object.keys(WAYS))("installed from %s", (way) => {
  let [folder, project, home, sandbox] = [];

  beforeAll(async () => {
    folder = await mkdtemp(join(tmpdir(), "backporter-package-"));
    project = await install(folder, await WAYS[way](folder));
    home = join(project, "node_modules", "backporter");
    await rm(join(folder, "source"), { recursive: true });
    sandbox = await Sandbox.start();
  });

  afterAll(async () => {
    await sandbox?.close();
    await rm(folder, { recursive: true, force: true });
  });

  const bin = () => join(project, "node_modules", ".bin", "backporter");

  async function backporter(args, env = {}) {
    const child = spawnBackporter(args, { script: bin(), cwd: await temporaryFolder(), env });
    onTestFinished(async () => void (await child.kill()));
    return child;
  }

  async function fixedOnMain(owner, name) {
    const repo = await sandbox.createRepository({ owner, name });
    await repo.setBranch("v1", await repo.commit({ files: { a: "a\n" } }));
    const pull = await repo.openPull({ number: 12, files: { a: "b\n" } });
    await pull.merge({ method: "squash" });
    return { repo, pull, ...(await gitPick(repo, "v1", pull.mergeCommit)) };
  }

  it("holds no tests and no development packages", async () => {
    const files = await readdir(home, { recursive: true });
    const shipped = [...manifest.files, "package.json", "README.md", "LICENSE", "node_modules"];
    expect(files.filter((file) => !shipped.includes(file.split("/")[0]))).toEqual([]);
    expect(files).toEqual(expect.arrayContaining([...manifest.files, "LICENSE"]));
    expect(files.filter((file) => /^dist.*\.test\./.test(file))).toEqual([]);
    // Some of ours are also a dependency's own, and the lock file knows which are not.
    const { packages } = JSON.parse(await readFile(join(CHECKOUT, "package-lock.json"), "utf8"));
    const tools = Object.keys(manifest.devDependencies).filter(
      (name) => packages[`node_modules/${name}`].dev,
    );
    expect(tools).toContain("vitest");
    expect(tools.filter((name) => existsSync(join(project, "node_modules", name)))).toEqual([]);
  });

  it("declares exactly the packages that it imports", async () => {
    const files = await readdir(join(home, "dist"), { recursive: true });
    const imported = new Set();
    for (const file of files.filter((name) => /\.(js|ts)$/.test(name))) {
      const text = await readFile(join(home, "dist", file), "utf8");
      for (const [, name] of text.matchAll(IMPORT)) imported.add(name);
    }
    expect([...imported].sort()).toEqual(Object.keys(manifest.dependencies).sort());
  });

  it("runs the demo", async () => {
    expect((await run(bin(), ["--version"])).stdout).toBe(`${manifest.version}\n`);
    const { code, stdout, stderr } = await (await backporter(["demo"])).exited;
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    expect(stdout).toMatch(/conflict/i);
  });

  it("runs `action` against `demo --serve`", async () => {
    const [json] = await (await backporter(["demo", "--serve", "--json"])).printed(/^\{.*^\}/ms);
    const { code, stdout } = await (await backporter(["action"], JSON.parse(json).variables))
      .exited;
    expect({ code, stdout }).toEqual({
      code: 0,
      stdout: expect.stringMatching(/is open\n.*conflict\n|conflict\n.*is open\n/),
    });
  });

  it("registers an App, and then backports as that App", async () => {
    const { GHE_HOST, GHE_PROTOCOL } = sandbox.botEnvironment();
    const bot = await backporter(["serve"], { GHE_HOST, GHE_PROTOCOL });
    const [, origin, query] = await bot.printed(/open (http:\S+)\/(\?state=\w+)\n/);
    const form = await fetch(`${origin}/manifest${query}&address=bot.test`);
    expect(await form.text()).toContain("pull_requests");
    expect((await fetch(`${origin}/registered${query}&code=abc`)).status).toBe(200);
    await bot.printed(/Acting as backporter\[bot\]/);

    const { repo, pull, tree } = await fixedOnMain("acme", "served");
    sandbox.webhooks.target = `${origin}/api/github/webhooks`;
    pull.label("backport v1");
    await expect.poll(() => pull.comments.length, { timeout: 60_000 }).toBe(1);
    expect(await treeOf(repo, "backport-12-to-v1")).toBe(tree);
    expect((await bot.kill("SIGTERM")).code).toBe(0);
  });

  it("runs the library's documented example, without the sandbox", async () => {
    const page = await readFile(join(CHECKOUT, "docs", "library.md"), "utf8");
    const [, example] = /```js\n(.*?)```/s.exec(page);
    await writeFile(join(project, "example.js"), example);
    const [place, aside] = [join(home, "dist", "tools", "sandbox"), join(folder, "aside")];
    await rename(place, aside);
    onTestFinished(() => rename(aside, place));

    const { repo, tree } = await fixedOnMain("acme", "app");
    const env = {
      PATH: process.env.PATH,
      GITHUB_API_URL: sandbox.apiUrl,
      GITHUB_TOKEN: sandbox.userToken("maintainer"),
    };
    expect(example).toContain("baseUrl: process.env.GITHUB_API_URL");
    const { stdout } = await run(process.execPath, ["example.js"], { cwd: project, env });
    expect(stdout).toContain(repo.branch("fix-on-v1"));
    expect(await treeOf(repo, "fix-on-v1")).toBe(tree);
  });

  it("has types that take each Octokit, and refuse misuse", async () => {
    await copyFile(new URL("consumer.ts", import.meta.url), join(project, "consumer.ts"));
    const compilerOptions = {
      ...{ strict: true, module: "nodenext", noEmit: true, skipLibCheck: true },
      ...{ types: ["node"], typeRoots: [join(CHECKOUT, "node_modules", "@types")] },
    };
    const config = JSON.stringify({ compilerOptions, files: ["consumer.ts"] });
    await writeFile(join(project, "tsconfig.json"), config);
    const tsc = run(join(CHECKOUT, "node_modules", ".bin", "tsc"), [], { cwd: project });
    const { code = 0, stdout } = await tsc.catch((failure) => failure);
    expect({ code, stdout }).toEqual({ code: 0, stdout: "" });
  });
});
