import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { matchBranch } from "../../config/branch-spelling.js";
import { listed, visible } from "../../report/markdown.js";
import type { Sandbox } from "../sandbox/index.js";
import { readGit, readGitLines } from "./git.js";
import { dropConfiguration, presentHistory, readGraph } from "./history.js";
import type { Opening } from "./story.js";

export class UsageError extends Error {
  override name = "UsageError";

  constructor(message: string) {
    super(visible(message));
  }
}

/** What the user asked for, found in their repository. */
export interface LocalRequest {
  gitDir: string;
  commit: string;
  targets: Target[];
}

interface Target {
  /** As the user spelled it, less the name of a remote. */
  spelling: string;
  branch: string;
  tip: string;
}

interface Branch {
  name: string;
  remote: string | undefined;
  tip: string;
}

export async function findRequest(
  path: string,
  revision: string,
  to: string[],
): Promise<LocalRequest> {
  const folder = path.replace(/^~(?=$|\/)/, () => homedir());
  const gitDir = await findGitDir(folder);
  await refuseShallow(folder);
  const commit = await findCommit(folder, revision.trim());
  const branches = await readBranches(folder);
  const names = to.flatMap((words) => words.split(/[\s,]+/)).filter(Boolean);
  if (names.length === 0) throw new UsageError("--to is empty. Give it the name of a branch.");
  const tags = await readGitLines(folder, ["for-each-ref", "--format=%(refname)", "refs/tags"]);
  const targets = names.map((name) => findTarget(name, branches, tags));
  return { gitDir, commit, targets: [...new Map(targets.map((t) => [t.branch, t])).values()] };
}

/** The sandbox reads the repository's objects in place, and writes only to a folder of its own. */
export async function openLocal(sandbox: Sandbox, request: LocalRequest): Promise<Opening> {
  const { gitDir, commit, targets } = request;
  const branches = targets.map(({ branch }) => branch);
  let defaultBranch = "main";
  while (branches.some((name) => name.split("/")[0] === defaultBranch)) defaultBranch += "-source";
  const repo = await sandbox.createRepository({
    owner: "local",
    name: "repository",
    borrowObjectsFrom: gitDir,
    defaultBranch,
  });
  await repo.setBranch(defaultBranch, commit);
  for (const { branch, tip } of targets) await repo.setBranch(branch, tip);
  const graph = await readGraph(gitDir, [commit, ...targets.map(({ tip }) => tip)]);
  const source = await presentHistory(repo, graph, branches);
  await dropConfiguration(repo);

  return {
    source,
    targets: targets.map(({ spelling }) => spelling),
    text: `Commit ${commit.slice(0, 10)}, "${source.title}", stands in as the merged pull request #${source.number}. The numbers are made up, and your repository is only read.`,
  };
}

export async function findGitDir(folder: string): Promise<string> {
  if (!existsSync(folder))
    throw new UsageError(`${folder} does not exist. Give --repo the path of a clone.`);
  const args = ["rev-parse", "--show-object-format", "--absolute-git-dir"];
  const [format, gitDir] = await readGitLines(folder, args).catch(({ stderr }) => {
    const reason = String(stderr)
      .split("\n", 1)[0]
      ?.replace(/^fatal: /, "");
    throw new UsageError(`Git cannot open ${folder} (${reason}). Give --repo the path of a clone.`);
  });
  if (format === "sha1" && gitDir) return gitDir;
  throw new UsageError(
    `${folder} has ${format} object ids. Use a SHA-1 repository, as GitHub does.`,
  );
}

/** The bot reads history back to where the branches part, which a shallow clone may not have. */
async function refuseShallow(folder: string): Promise<void> {
  if ((await readGit(folder, ["rev-parse", "--is-shallow-repository"])) !== "true") return;
  throw new UsageError(
    `${folder} is a shallow clone, and the demo needs the whole history. Run \`git fetch --unshallow\` there.`,
  );
}

async function findCommit(folder: string, revision: string): Promise<string> {
  const resolve = (name: string): Promise<string> =>
    readGit(folder, ["rev-parse", "--verify", "--end-of-options", name]);
  // In two steps, since `:/text` would take a suffix for part of its text.
  const commit = await resolve(revision)
    .then((id) => resolve(`${id}^{commit}`))
    .catch(() => "");
  if (!/^[0-9a-f]{40}$/.test(commit)) {
    throw new UsageError(
      `"${revision}" does not name one commit in ${folder}. Give --commit an id from \`git log\`, or fetch it first.`,
    );
  }
  await resolve(`${commit}^`).catch(() => {
    throw new UsageError(`"${revision}" has no parent. Choose a later commit.`);
  });
  return commit;
}

/** Where several have one name, the first is meant: the local one, then origin's. */
async function readBranches(folder: string): Promise<Branch[]> {
  const args = ["for-each-ref", "--format=%(objectname) %(refname)", "refs/heads", "refs/remotes"];
  const rank = ({ remote }: Branch): number => (remote ? (remote === "origin" ? 1 : 2) : 0);
  return (await readGitLines(folder, args))
    .flatMap((line) => {
      const [, tip, remote, name] =
        /^(\w+) refs\/(?:heads|remotes\/([^/]+))\/(.+)$/.exec(line) ?? [];
      return tip && name && name !== "HEAD" ? [{ name, remote, tip }] : [];
    })
    .sort((a, b) => rank(a) - rank(b));
}

function findTarget(given: string, branches: Branch[], tags: string[]): Target {
  const spelling = given.replace(/^(refs\/heads|(refs\/)?remotes)\//, "");
  const match = matchBranch(spelling, [...new Set(branches.map(({ name }) => name))]);
  const spelled = match.kind === "branch" && branches.find(({ name }) => name === match.name);
  if (spelled) return { spelling, branch: spelled.name, tip: spelled.tip };
  const remote = branches.find(({ remote, name }) => remote && `${remote}/${name}` === spelling);
  if (remote) return { spelling: remote.name, branch: remote.name, tip: remote.tip };

  const tag = `refs/tags/${given.replace(/^(refs\/)?tags\//, "")}`;
  if (tags.includes(tag)) {
    throw new UsageError(
      `"${given}" is a tag, and a backport needs a branch. Give --to one from \`git branch --all\`, or make one with \`git branch NAME ${tag}\`.`,
    );
  }
  const { isAmbiguous = false, candidates = [] } = match.kind === "no-branch" ? match : {};
  const names = listed(candidates);
  if (isAmbiguous) throw new UsageError(`"${given}" could mean ${names}. Give --to one in full.`);
  const nearest = candidates.length > 0 ? ` (nearest: ${names})` : "";
  throw new UsageError(
    `There is no branch "${given}"${nearest}. Give --to one from \`git branch --all\`, or fetch it first.`,
  );
}
