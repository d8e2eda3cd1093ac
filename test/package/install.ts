import { execFile } from "node:child_process";
import { cp, mkdir, readdir, symlink, writeFile } from "node:fs/promises";
import { delimiter, join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { git } from "../support/git.js";

export const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));
export const run = promisify(execFile);

const NOT_SOURCE = [".git", "node_modules", "dist", "data"];

/** The user's npm settings stay. What `npm run` adds would lead back to the checkout's tools. */
export function userEnvironment() {
  const own = /^npm_(package|lifecycle|config_local_prefix)/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !own.test(name)));
  const folders = env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
  return { ...env, PATH: folders.join(delimiter) };
}

function npm(cwd, ...args) {
  return run("npm", args, { cwd, env: userEnvironment() });
}

/** A repository with one commit of the work tree, so that uncommitted changes are tested too. */
export async function snapshot(folder) {
  const source = join(folder, "source");
  const filter = (path) => !NOT_SOURCE.includes(relative(CHECKOUT, path));
  await cp(CHECKOUT, source, { recursive: true, filter });
  await git(source, "init", "--quiet");
  await git(source, "add", "--all");
  await git(source, "commit", "--quiet", "--message", "Snapshot");
  return source;
}

/** Each gives what a user would write after `npm install`. */
export const WAYS = {
  "npm pack": async (folder) => {
    const source = await snapshot(folder);
    await symlink(join(CHECKOUT, "node_modules"), join(source, "node_modules"));
    await mkdir(join(source, "dist"));
    await writeFile(join(source, "dist", "stale.test.js"), "");
    await npm(source, "pack", "--pack-destination", folder);
    return join(
      folder,
      (await readdir(folder)).find((name) => name.endsWith(".tgz")),
    );
  },
  "a git URL": async (folder) => `git+${pathToFileURL(await snapshot(folder))}`,
};

/** Gives a new project that depends on the package and on nothing else. */
export async function install(folder, specifier) {
  const project = join(folder, "project");
  await mkdir(project);
  await writeFile(join(project, "package.json"), '{ "private": true, "type": "module" }');
  await npm(project, "install", "--prefer-offline", "--no-audit", "--no-fund", specifier);
  return project;
}
