import { expect, it } from "vitest";
import { checkRest } from "../support/schemas/rest.js";
import { checkWebhook } from "../support/schemas/webhooks.js";
import { at, refusal, setup } from "./setup.js";

it.each([
  ["GET /repos/{owner}/{repo}/nothing", {}, "the route is not in"],
  ["GET /repos/{owner}/{repo}/git/refs/heads/main", {}, "the route is not in"],
  ["GET /repos/{owner}/{repo}/pulls", { stat: "all" }, "query parameter stat is unknown"],
  ["GET /repos/{owner}/{repo}/pulls", { state: "merged" }, "state must be equal to one of"],
  ["GET /repos/{owner}/{repo}/pulls/x", {}, "pull_number must be integer"],
  ["POST /repos/{owner}/{repo}/git/blobs", { content: 1 }, "body/content must be string"],
  ["POST /repos/{owner}/{repo}/git/blobs", { content: "", encodin: "" }, "encodin is unknown"],
])("catches the request %s %j", async (route, parameters, words) => {
  const { bot, violations } = await setup();
  await refusal(bot.request(route, { ...at, ...parameters }));
  expect(violations.splice(0)).toEqual([expect.stringContaining(words)]);
});

it.each([
  ["nothing", 'Cannot query field "nothing"'],
  ["stargazerCount", "the sandbox answered"],
])("catches the GraphQL field %s", async (field, words) => {
  const { ask, violations } = await setup();
  await ask(field);
  expect(violations.splice(0)).toEqual([expect.stringContaining(words)]);
});

it("catches an answer and an event that lack a field", async () => {
  const { sandbox, repo, bot } = await setup();
  const problems: string[] = [];
  sandbox.webhooks.observe((event) => {
    const body = event.body.replace('"merge_commit_sha"', '"other"');
    problems.push(...checkWebhook({ ...event, body }, false));
  });
  sandbox.requests.observe(({ request, answer }) => {
    const body = { ...(answer?.body as object), owner: { login: "acme" } };
    problems.push(...checkRest({ request, answer: answer && { ...answer, body } }));
  });
  await repo.openPull({ files: { x: "x" } });
  await bot.repos.get(at);
  expect(problems).toEqual([
    expect.stringContaining("required property 'merge_commit_sha'"),
    expect.stringContaining("answer/owner must have required property"),
  ]);
});
