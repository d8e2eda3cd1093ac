import { request } from "@octokit/request";
import { expect, it } from "vitest";
import { Recovery } from "../../src/app/recovery.js";
import { Api } from "../../src/github/api.js";
import { eventually, silent, storage } from "../queue/support.js";
import { mockGitHub, sandboxForTest, serverForTest } from "./support.js";

const BASE = "http://127.0.0.1:1/api/v3";
const JSON_TYPE = { "content-type": "application/json" };

/** A delivery log with pages of two, and odd ids that a double would round. */
async function setUp() {
  const attempts: { id: string; guid: string }[] = [];
  const state = { pages: 0, accepted: [] as string[], refuse: "" };
  mockGitHub()
    .persist()
    .get("/app/hook/deliveries")
    .query(true)
    .reply((uri) => {
      state.pages += 1;
      const start = Number(new URL(uri, BASE).searchParams.get("cursor"));
      const next = `<${BASE}/app/hook/deliveries?cursor=${start + 2}>; rel="next"`;
      const body = JSON.stringify(attempts.slice(start, start + 2)).replace(
        /"id":"(\d+)"/g,
        '"id":$1',
      );
      return [200, body, { ...JSON_TYPE, link: start + 2 < attempts.length ? next : "" }];
    })
    .get(/\/app\/hook\/deliveries\/\d+$/)
    .reply((uri) => {
      const guid = attempts.find(({ id }) => uri.endsWith(`/${id}`))?.guid;
      return guid && guid !== "forgotten" ? [200, { request: { payload: { guid } } }] : [404, {}];
    });

  function record(guid: string, status: string, minute: number, more = {}) {
    const attempt = {
      id: String(2n ** 60n + BigInt(2 * attempts.length + 1)),
      guid,
      status,
      status_code: status === "OK" ? 200 : 0,
      delivered_at: new Date(Date.UTC(2026, 0, 1, 0, minute)).toISOString(),
      redelivery: attempts.some((earlier) => earlier.guid === guid),
      event: "pull_request",
      action: "closed",
      ...more,
    };
    attempts.unshift(attempt);
  }

  const queue = await (await storage("sqlite")).open();
  // A new one for each scan, so that only the queue remembers.
  const scan = () =>
    new Recovery({
      api: new Api({ request: request.defaults({ baseUrl: BASE }) }),
      queue,
      log: silent,
      async accept({ id, payload }) {
        if (id === state.refuse) throw new Error("The queue did not answer");
        if (payload) state.accepted.push((payload as { guid: string }).guid);
      },
    }).scan();
  return { record, scan, state };
}

it("recovers each watched delivery that never got through, oldest first", async () => {
  const { record, scan, state } = await setUp();
  record("down", "failed to connect to host", 1);
  record("redelivered", "timed out", 2);
  record("fine", "OK", 3);
  record("failed twice", "Invalid HTTP Response: 503", 4);
  record("unwatched", "timed out", 5, { action: "assigned" });
  record("forgotten", "timed out", 5);
  record("redelivered", "OK", 6);
  record("fine", "timed out", 7);
  record("failed twice", "timed out", 8);
  await scan();
  expect(state.accepted).toEqual(["down", "failed twice"]);
});

it("reads on from its checkpoint, finds a late entry, and recovers nothing twice", async () => {
  const { record, scan, state } = await setUp();
  for (let minute = 0; minute < 20; minute++) record(`old ${minute}`, "OK", minute);
  record("first", "timed out", 100);
  await scan();
  record("late", "timed out", 95);
  record("second", "timed out", 101);
  state.pages = 0;
  await scan();
  expect(state).toMatchObject({ accepted: ["first", "late", "second"], pages: 2 });
});

it("resumes a scan that failed halfway", async () => {
  const { record, scan, state } = await setUp();
  for (const [index, guid] of ["a", "b", "c"].entries()) record(guid, "timed out", index * 100);
  state.refuse = "b";
  await expect(scan()).rejects.toThrow("did not answer");
  state.refuse = "";
  await scan();
  expect(state.accepted).toEqual(["a", "b", "c"]);
});

it("runs at the start, for the webhooks that found the bot down", async () => {
  const { sandbox, env, mergeLabelled } = await sandboxForTest();
  sandbox.webhooks.target = "http://127.0.0.1:1/";
  const { number } = await mergeLabelled();
  const pulls = new Set<number>();
  async function reconcile({ pull }: { pull: number }) {
    pulls.add(pull);
    return [];
  }
  const server = await serverForTest({ reconcile }, env);
  await eventually(() => expect([...pulls]).toEqual([number]));

  await server.recover();
  const failures = sandbox.webhooks.deliveries.filter(({ name }) => name !== "push").length;
  expect(await server.metrics()).toContain(`backporter_recovered_total ${failures}\n`);
});
