import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { checkResolver } from "../../../src/app/doctor-resolver.js";
import { resolverFrom } from "../../../src/merge/resolver/resolver.js";
import { spawnBackporter } from "../../support/bot-process.js";
import { scriptResolver, WIGGLE } from "../../support/resolver.js";

const TAKE_CHANGE = 'cp "$3" "$2"';
const HANG = 'pwd > "$NOTES/folder"; sleep 600 & echo $! > "$NOTES/child"; wait';

function question(path = "src/app.c", change = "change\n") {
  const [base, target] = ["base\n", "target\n"].map((text) => Buffer.from(text));
  return { path, base, target, change: Buffer.from(change) };
}

function setUp(body, variables = {}) {
  const script = scriptResolver(body);
  const logged = [];
  const resolver = resolverFrom({ RESOLVER: script.RESOLVER, ...variables }, (line) =>
    logged.push(line),
  );
  return { ...script, resolver, logged };
}

function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // A killed process stays a zombie in a container where nothing reaps orphans.
    return (
      process.platform !== "linux" || !readFileSync(`/proc/${pid}/stat`, "utf8").includes(") Z ")
    );
  } catch {
    return false;
  }
}

function expectEnded(pid) {
  expect(pid).toMatch(/^\d+\n$/);
  return expect.poll(() => isRunning(Number(pid)), { timeout: 60_000 }).toBe(false);
}

describe("a run", () => {
  it("has only the three versions in its folder, which is then removed", async () => {
    const { resolver, note } = setUp(
      'pwd > "$NOTES/folder"; all=$(ls -A; cat "$1" "$2" "$3"); echo "$all" > "$2"',
    );
    const { content } = await resolver.resolve(question());
    expect(content.toString()).toBe("base.c\nchange.c\ntarget.c\nbase\ntarget\nchange\n");
    expect(existsSync(note("folder").trim())).toBe(false);
  });

  it("sees its own variables and none of the server's", async () => {
    vi.stubEnv("WEBHOOK_SECRET", "the server's");
    onTestFinished(() => vi.unstubAllEnvs());
    const variables = { PRIVATE_KEY: "the server's", RESOLVER_ENV_API_KEY: "its own" };
    const { resolver, note } = setUp('env > "$NOTES/env"', variables);
    await resolver.resolve(question());
    const names = note("env")
      .match(/^\w+/gm)
      .filter((name) => !/^(PWD|OLDPWD|SHLVL|_)$/.test(name));
    expect(names.sort()).toEqual(["API_KEY", "HOME", "LANG", "PATH", "TMPDIR"]);
    expect(note("env")).toContain("API_KEY=its own\n");
  });

  it.each([
    ["--output=x", "./--output=x"],
    ["@list", "./@list"],
    [`a b/"c" 'd' %A %% $& $(false); é`, `a b/"c" 'd' %A %% $& $(false); é`],
    ["two\nlines.a b", "two\nlines.a b"],
  ])("gets the path %j as one argument", async (path, argument) => {
    const { resolver } = setUp(`printf '%s:%s' $# "$4" > "$2"`);
    expect((await resolver.resolve(question(path))).content.toString()).toBe(`4:${argument}`);
  });

  it.each([
    [`${TAKE_CHANGE}; echo private >&2; exit 3`, "exited with 3"],
    [`${TAKE_CHANGE}; kill -TERM $$`, "was ended by SIGTERM"],
    ["true", "left %A unchanged"],
    [': > "$2"', "left %A empty"],
    ['rm "$2"', "left no regular file at %A"],
    ['ln -sf "$3" "$2"', "left no regular file at %A"],
    [`printf 'a\\0b' > "$2"`, "left a result that is not text"],
    ['echo "<<<<<<< ours" >> "$2"', "left conflict markers"],
    [`printf '=======\\r\\n' >> "$2"`, "left conflict markers"],
    ['yes | head -c 4194305 > "$2"', "left a result of over 4 MiB"],
    ["yes", "printed over 1 MiB"],
    ['echo "key: $KEY" > "$2"', "wrote one of its secrets into the result"],
  ])("gives no result after `%s`", async (body, reason) => {
    const { resolver, logged } = setUp(body, { RESOLVER_ENV_KEY: "sk-12345678" });
    expect(await resolver.resolve(question())).toMatchObject({ reason });
    expect(logged).toEqual([`The resolver my resolver ${reason}`]);
  });

  it.each([
    ["--key=sk-made-up-123456", "unusable"],
    ["--api-token sk-made-up-123456", "unusable"],
    ["--language typescript", "resolved"],
  ])("that echoes `%s` gives a result that is %s", async (option, kind) => {
    const { RESOLVER } = scriptResolver('echo "request failed: $5 $6" > "$2"');
    const resolver = resolverFrom({ RESOLVER: `${RESOLVER} ${option}` });
    expect((await resolver.resolve(question())).kind).toBe(kind);
  });

  it("may keep a line of the project's that looks like a marker", async () => {
    const answer = await setUp(TAKE_CHANGE).resolver.resolve(
      question("a.rst", "Changes\n=======\n"),
    );
    expect(answer.kind).toBe("resolved");
  });
});

describe("what the resolver started is killed", () => {
  it("at the time limit", async () => {
    const { resolver, note } = setUp(HANG, { RESOLVER_TIMEOUT: "2" });
    expect(await resolver.resolve(question())).toMatchObject({
      reason: "ran past the limit of 2 s",
    });
    await expectEnded(note("child"));
  });

  it("when it exits", async () => {
    const { resolver, note } = setUp(`sleep 600 & echo $! > "$NOTES/child"; ${TAKE_CHANGE}`);
    expect((await resolver.resolve(question())).kind).toBe("resolved");
    await expectEnded(note("child"));
  });

  it("on Ctrl-C, which still ends the command", async () => {
    const { RESOLVER, folder, note } = scriptResolver(HANG);
    const doctor = spawnBackporter(["doctor"], { env: { RESOLVER }, cwd: folder });
    await expect.poll(() => note("child"), { timeout: 60_000 }).not.toBe("");
    expect((await doctor.kill("SIGINT")).code).toBeNull();
    await expectEnded(note("child"));
    expect(existsSync(note("folder").trim())).toBe(false);
  });
});

it("runs once for one conflict, whether that works or fails", async () => {
  const { resolver, runs } = setUp(`[ "$4" = good ] && ${TAKE_CHANGE}`);
  const ask = () =>
    Promise.all(["good", "good", "bad"].map((path) => resolver.resolve(question(path))));
  expect(await ask()).toEqual(await ask());
  expect(runs().sort()).toEqual(["bad", "good"]);
  expect((await resolver.resolve(question("good", "other\n"))).content.toString()).toBe("other\n");
});

it("runs two at once", async () => {
  const { resolver, runs, folder } = setUp(
    `until [ -e "$NOTES/go" ]; do sleep 0.05; done; echo end >> "$NOTES/runs"`,
  );
  const answers = ["a", "b", "c", "d"].map((path) => resolver.resolve(question(path)));
  await expect.poll(() => runs().length, { timeout: 60_000 }).toBeGreaterThan(1);
  writeFileSync(join(folder, "go"), "");
  await Promise.all(answers);
  let running = 0;
  expect(Math.max(...runs().map((line) => (line === "end" ? --running : ++running)))).toBe(2);
});

describe("doctor", () => {
  const lineFor = async (variables) =>
    (await checkResolver(variables)).map(({ status, message }) => `${status} ${message}`).join();

  it.each([
    [undefined, /^$/],
    [WIGGLE, /^ok wiggle resolved a sample conflict\.$/],
    ["cp %B %A", /^warn cp resolved .* but not by applying/],
    ["true %A", /^fail .* true left %A unchanged\. Check its arguments/],
    ["/no/such/tool --key=hunter2 %A", /^fail .*, tool could not be run \(ENOENT\)\. Install it/],
    ["wiggle", /^fail RESOLVER is not valid/],
  ])("tries %s", async (RESOLVER, line) => {
    expect(await lineFor({ RESOLVER })).toMatch(line);
  });

  it("shows the resolver's last error, without its keys", async () => {
    const { RESOLVER } = scriptResolver('printf "first\\nrefused $KEY and $5\\n" >&2; exit 1');
    const line = await lineFor({
      RESOLVER: `${RESOLVER} --key=sk-abcdefgh`,
      RESOLVER_ENV_KEY: "sk-12345678",
    });
    expect(line).toMatch(/^warn .* exited with 1\. It said: "refused \*{3} and --key=\*{3}"/);
  });
});
