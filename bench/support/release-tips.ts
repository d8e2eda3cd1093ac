import { isReleaseName } from "../../src/config/branch-spelling.js";
import { readGit, readGitLines } from "../../src/tools/demo/git.js";

/** A final release, such as `v1.2.3`. The group is its series. */
const RELEASE_TAG = /^[a-z_-]*(\d+\.\d+)(?:\.\d+)*$/i;

/** The tip of the default branch: origin's, or else the one that is checked out. */
export function findDefaultTip(path: string): Promise<string | undefined> {
  const resolve = (name: string): Promise<string> => readGit(path, ["rev-parse", "--verify", name]);
  return resolve("refs/remotes/origin/HEAD")
    .catch(() => resolve("HEAD"))
    .catch(() => undefined);
}

/** The release branches' tips. In a copy that has none, the last tag of each series stands in. */
export async function findReleaseTips(path: string, defaultTip: string): Promise<string[]> {
  const list = (...args: string[]): Promise<string[]> =>
    readGitLines(path, ["for-each-ref", `--no-merged=${defaultTip}`, ...args]);

  const branches = new Map<string, string>();
  // Oldest first, so that of a local and a remote branch of one name the newer one counts.
  const refs = ["--format=%(objectname) %(refname)", "refs/heads", "refs/remotes"];
  for (const line of await list("--sort=committerdate", ...refs)) {
    const [, tip, name] = /^(\w+) refs\/(?:heads|remotes\/[^/]+)\/(.+)$/.exec(line) ?? [];
    if (tip && name && isReleaseName(name)) branches.set(name, tip);
  }
  if (branches.size > 0) return [...new Set(branches.values())];

  const series = new Map<string, string>();
  const tags = ["--format=%(refname:strip=2) %(objectname) %(*objectname)", "refs/tags"];
  for (const line of await list("--sort=version:refname", ...tags)) {
    const [name = "", object, peeled] = line.split(" ");
    const [, version] = RELEASE_TAG.exec(name) ?? [];
    if (version && object) series.set(version, peeled || object);
  }
  return [...new Set(series.values())];
}
