// The npm library github-cherry-pick behind the least that makes it a bot: no queue, no settings,
// no throttling and no look at how the pull request merged. It gets its tokens with our code.
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { Octokit } from "@octokit/rest";
import { createNodeMiddleware, type EmitterWebhookEvent } from "@octokit/webhooks";
import { cherryPickCommits } from "github-cherry-pick";
import { pino } from "pino";
import { GitHubApp } from "../../src/app/github-app.js";
import { createProbot } from "../../src/app/probot.js";
import { WEBHOOK_PATH } from "../../src/app/webhook-route.js";
import { parseEnvironment } from "../../src/config/environment.js";

/** It was written for Octokit 16, whose methods the current one still has. */
type OldOctokit = Parameters<typeof cherryPickCommits>[0]["octokit"];

const settings = parseEnvironment(process.env);
const probot = await createProbot(settings, pino({ level: "error" }));
const app = await GitHubApp.of(probot);
probot.webhooks.on("pull_request.labeled", backport);

const server = createServer(createNodeMiddleware(probot.webhooks, { path: WEBHOOK_PATH }));
server.listen(0, "127.0.0.1", () => {
  console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});

async function backport({ payload }: EmitterWebhookEvent<"pull_request.labeled">): Promise<void> {
  const { installation, label, number, pull_request: pull, repository } = payload;
  if (!installation || !label || !pull.merge_commit_sha) return;
  const octokit = new Octokit({ auth: await app.token(installation.id), baseUrl: settings.apiUrl });
  const where = { owner: repository.owner.login, repo: repository.name };
  const base = label.name.replace("backport ", "");
  const head = `backport-${number}-to-${base}`;

  let body = "Backported.";
  try {
    const { data: tip } = await octokit.git.getRef({ ...where, ref: `heads/${base}` });
    await octokit.git.createRef({ ...where, ref: `refs/heads/${head}`, sha: tip.object.sha });
    const commits = [pull.merge_commit_sha];
    await cherryPickCommits({ ...where, commits, head, octokit: octokit as unknown as OldOctokit });
    await octokit.pulls.create({ ...where, base, head, title: pull.title });
  } catch (error) {
    body = `The backport failed: ${error}`;
  }
  await octokit.issues.createComment({ ...where, issue_number: number, body });
}
