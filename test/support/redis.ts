import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const hasRedis = spawnSync("redis-server", ["--version"]).status === 0;

/** For `describe.skipIf`, which would otherwise skip in silence. */
export function skipsRedis(what: string) {
  if (!hasRedis) process.stderr.write(`Skipped ${what}: redis-server is not installed.\n`);
  return !hasRedis;
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export type RedisServer = Awaited<ReturnType<typeof startRedis>>;

/** A Redis of its own on loopback, as durable as the one in compose.redis.yaml. */
export async function startRedis({ durable = true } = {}) {
  const directory = mkdtempSync(join(tmpdir(), "backporter-redis-"));
  const port = await freePort();
  const options = {
    bind: "127.0.0.1",
    port: String(port),
    dir: directory,
    save: "",
    appendonly: durable ? "yes" : "no",
    appendfsync: "always",
  };

  async function launch() {
    const flags = Object.entries(options).flatMap(([name, value]) => [`--${name}`, value]);
    const child = spawn("redis-server", flags, { stdio: ["ignore", "pipe", "inherit"] });
    let output = "";
    await new Promise<void>((resolve, reject) => {
      child.stdout.on("data", (chunk) => {
        output += chunk;
        if (output.includes("Ready to accept connections")) resolve();
      });
      child.once("exit", () => reject(new Error(`redis-server ended:\n${output}`)));
    });
    return child;
  }

  let child = await launch();

  async function kill() {
    if (child.kill("SIGKILL")) await once(child, "exit");
  }

  return {
    url: `redis://127.0.0.1:${port}`,
    /** As a crash does. */
    kill,
    /** Kills it if it runs, and starts it on the same port and data. */
    async restart() {
      await kill();
      child = await launch();
    },
    /** Its connections stay open, but nothing is answered until `thaw`. */
    freeze: () => void child.kill("SIGSTOP"),
    thaw: () => void child.kill("SIGCONT"),
    async stop() {
      await kill();
      rmSync(directory, { recursive: true, force: true });
    },
  };
}
