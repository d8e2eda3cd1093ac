import type { Sandbox } from "../sandbox/index.js";
import type { Opening } from "./story.js";

const TARGETS = ["v0.6", "v0.5"];
const RETRY = `export async function withRetries(send) {
  for (let attempt = 1; ; attempt++) {
    const response = await send();
    if (response.status < 500) return response;
    if (attempt === 3) return response;
    await sleep(1000);
  }
}
`;

/** A small project with two release branches. The older one lacks a change beside the fix. */
export async function openExample(sandbox: Sandbox, { isLabelled = false } = {}): Promise<Opening> {
  const repo = await sandbox.createRepository({ owner: "example", name: "client" });
  const land = async (
    title: string,
    text: string,
    labels: string[] = [],
  ): Promise<Opening["source"]> => {
    const pull = await repo.openPull({ title, files: { "src/retry.js": text } });
    for (const label of labels) pull.label(label);
    await pull.merge();
    return pull;
  };
  const release = (version: string): Promise<string> =>
    repo.commit({ branch: `${version}-branch`, files: { VERSION: `${version}.0\n` } });

  await repo.commit({ files: { "src/retry.js": RETRY }, message: "Retry failed requests" });
  await release("v0.5");
  const patient = RETRY.replace("attempt === 3", "attempt === MAX_ATTEMPTS");
  const named = `const MAX_ATTEMPTS = 5;\n\n${patient}`;
  await land("Try five times", named);
  await release("v0.6");
  const source = await land(
    "Back off between attempts",
    named.replace("1000", "500 * 2 ** attempt"),
    isLabelled ? TARGETS.map((target) => `backport ${target}`) : [],
  );

  return {
    source,
    targets: TARGETS,
    text: `${repo.fullName} has the release branches v0.6-branch and v0.5-branch. Its pull request #${source.number}, "${source.title}", has just merged into main.`,
  };
}
