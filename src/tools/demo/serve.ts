import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { asWorkflowEvent, Sandbox } from "../sandbox/index.js";
import { MAINTAINER } from "../sandbox/model/accounts.js";
import { openExample } from "./example.js";
import { temporaryFolder } from "./stage.js";

/** What it takes to try the commands against the sandbox. */
export interface Served {
  repository: string;
  /** Merged and labelled, with no backport yet. */
  pull: number;
  targets: string[];
  variables: Record<string, string>;
  /** Holds PRIVATE_KEY, which is too long to paste. */
  keyFile: string;
}

/** Starts the sandbox, which lasts as long as the process. No bot runs, so the work is left to do. */
export async function serveExample(): Promise<Served> {
  const folder = temporaryFolder("backporter-demo-");
  const sandbox = await Sandbox.start({ parentFolder: folder });
  let merge = "{}";
  sandbox.webhooks.observe((event) => {
    if (event.action === "closed") merge = asWorkflowEvent(event)?.payload ?? merge;
  });
  const { source, targets } = await openExample(sandbox, { isLabelled: true });

  const eventFile = join(folder, "event.json");
  const keyFile = join(folder, "private-key.pem");
  await writeFile(eventFile, merge);
  await writeFile(keyFile, sandbox.app.privateKey);
  const variables = {
    ...sandbox.botEnvironment(),
    DATA_DIR: join(folder, "data"),
    GITHUB_TOKEN: sandbox.userToken(MAINTAINER),
    GITHUB_API_URL: sandbox.apiUrl,
    GITHUB_GRAPHQL_URL: `${sandbox.url}/api/graphql`,
    GITHUB_REPOSITORY: source.repo.fullName,
    GITHUB_EVENT_NAME: "pull_request_target",
    GITHUB_EVENT_PATH: eventFile,
  };
  return { repository: source.repo.fullName, pull: source.number, targets, variables, keyFile };
}

/** For a POSIX shell. All but the variables is a comment, so the whole can be pasted or sourced. */
export function renderServed({ repository, pull, targets, variables, keyFile }: Served): string {
  const exports = Object.entries(variables).map(
    ([name, value]) =>
      `export ${name}=${name === "PRIVATE_KEY" ? `"$(cat ${quoted(keyFile)})"` : quoted(value)}`,
  );
  return [
    "# A local stand-in for GitHub runs until you press Ctrl-C. Paste this into another terminal.",
    ...exports,
    "",
    `# In ${repository}, pull request ${pull} is merged and labelled for ${targets.join(" and ")}. Try:`,
    "#   backporter doctor",
    `#   backporter status ${repository}`,
    `#   backporter pick ${repository} ${pull} --to ${targets[0]}`,
    "#   backporter action",
  ].join("\n");
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
