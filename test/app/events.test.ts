import { expect, it } from "vitest";
import { jobFor } from "../../src/app/events.js";
import { pullPayload } from "./support.js";

const bot = { sender: { login: "backporter[bot]" } };

function comment(body: string, more = {}) {
  const issue = { number: 7, pull_request: { url: "" } };
  return pullPayload(0, { action: "created", issue, comment: { body }, ...more });
}

it("names the pull request, and carries what the logs need", () => {
  expect(jobFor({ id: "d", name: "pull_request", payload: pullPayload(7) }, "backporter")).toEqual({
    installation: 1,
    repositoryId: "R_1",
    pull: 7,
    repository: "acme/private-name",
    delivery: "d",
  });
});

it.each([
  [true, "an unlock", "pull_request", pullPayload(7, { action: "unlocked" })],
  [true, "auto-merge", "pull_request", pullPayload(7, { action: "closed", ...bot })],
  [true, "another bot's label", "pull_request", pullPayload(7, { sender: { login: "x[bot]" } })],
  [true, "a command", "issue_comment", comment("Thanks!\r\n/Backport v1")],
  [true, "an edited command", "issue_comment", comment("/cherrypick v1", { action: "edited" })],
  [false, "our own label", "pull_request", pullPayload(7, bot)],
  [false, "an assignment", "pull_request", pullPayload(7, { action: "assigned" })],
  [false, "our own comment", "issue_comment", comment("Try /backport", bot)],
  [false, "talk", "issue_comment", comment("Shall we backport this?")],
  [false, "a command on an issue", "issue_comment", comment("/backport", { issue: { number: 7 } })],
  [false, "a ping", "ping", { zen: "" }],
  [false, "no payload", "pull_request", null],
])("makes a job (%s) of %s", (expected, _, name, payload) => {
  expect(jobFor({ id: "d", name, payload }, "backporter")?.pull).toBe(expected ? 7 : undefined);
});
