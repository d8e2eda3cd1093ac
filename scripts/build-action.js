// Builds this commit in the given folder, with only the packages that the Action needs.
import { execSync } from "node:child_process";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** Only the server and the sandbox load these. */
const UNUSED = [
  "bullmq",
  "eventsource",
  "graphql",
  "ioredis",
  "libsql",
  "pino-pretty",
  "prom-client",
];

const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 20)) {
  console.log(
    `::error::Backporter needs Node 20.20 or newer, and this runner has ${process.version}. Add a step with actions/setup-node before this one.`,
  );
  process.exit(2);
}

const [source, folder] = [join(import.meta.dirname, ".."), process.argv[2]];
rmSync(folder, { recursive: true, force: true });
for (const name of ["app.yml", "package-lock.json", "src", "tsconfig.json"])
  cpSync(join(source, name), join(folder, name), { recursive: true });

const manifest = JSON.parse(readFileSync(join(source, "package.json"), "utf8"));
for (const name of UNUSED) delete manifest.dependencies[name];
const { typescript, "@types/node": types } = manifest.devDependencies;
manifest.devDependencies = { typescript, "@types/node": types };
writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));

const run = (command) => execSync(command, { cwd: folder, stdio: "inherit" });
// The lock file pins each package and its hash, and none of their scripts is run.
run("npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error");
run("node node_modules/typescript/bin/tsc --noCheck --declaration false");
