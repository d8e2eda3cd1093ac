import { Octokit } from "@octokit/rest";
import nock from "nock";
import { afterEach, expect, test } from "vitest";
import { z } from "zod";
import { Api } from "../../src/github/api.js";
import { ObjectCache } from "../../src/github/object-cache.js";
import { ObjectReader } from "../../src/github/object-reader.js";
import { hashObject } from "../../src/merge/objects.js";

// Nothing listens here; nock answers in its place.
const ORIGIN = "http://127.0.0.1:1";
const quiet = { debug() {}, info() {}, warn() {}, error() {} };
const api = new Api(new Octokit({ baseUrl: `${ORIGIN}/api/v3`, auth: "secret-token", log: quiet }));
const reset = () => Object.assign(new Error("socket hang up"), { code: "ECONNRESET" });
const ok = z.object({ ok: z.boolean() });

afterEach(() => {
  const pending = nock.pendingMocks();
  nock.cleanAll();
  expect(pending).toEqual([]);
});

test("a read is sent again after a reset, and after a body that was cut short", async () => {
  nock(ORIGIN)
    .get("/api/v3/thing")
    .replyWithError(reset())
    .get("/api/v3/thing")
    .reply(200, '{"ok": tr', { "content-type": "application/json" })
    .get("/api/v3/thing")
    .reply(200, { ok: true });
  expect(await api.read("GET /thing", {}, ok)).toEqual({ ok: true });
});

test("a write that must happen once is not, and its error holds no token", async () => {
  nock(ORIGIN).post("/api/v3/thing", { a: 1 }).reply(502);
  const error = await api.writeOnce("POST /thing", { a: 1 }, ok).catch((thrown) => thrown);
  expect([error.name, error.message]).toEqual(["TransientError", "GitHub answered 502"]);
  expect(JSON.stringify(error)).not.toContain("secret-token");
});

test("a refusal joins GitHub's reasons, in either of their forms", async () => {
  const errors = [
    "bare",
    { code: "custom", message: "worded" },
    { field: "base", code: "invalid" },
  ];
  nock(ORIGIN).post("/api/v3/thing").reply(422, { message: "Validation Failed", errors });
  await expect(api.write("POST /thing", {}, ok)).rejects.toMatchObject({
    status: 422,
    message: "Validation Failed: bare: worded: base is invalid",
  });
});

test("a spent primary limit is waited out until its reset", async () => {
  const headers = { "x-ratelimit-remaining": "0", "x-ratelimit-reset": "4000000000" };
  nock(ORIGIN)
    .post("/api/graphql")
    .reply(200, { errors: [{ type: "RATE_LIMITED", message: "No" }] }, headers);
  await expect(api.query("query { a }", {}, ok)).rejects.toMatchObject({
    retryAt: 4_000_000_001_000,
  });
});

test("a blob's text counts only if it hashes to its id, and is cached for its own repository alone", async () => {
  const bytes = Buffer.from("\ufeffwith a BOM");
  const id = hashObject("blob", bytes);
  const cache = new ObjectCache();
  const read = (name) =>
    new ObjectReader({ api, cache, id: name, owner: "o", name }).readBlob({ mode: "100644", id });
  for (const name of ["one", "two"]) {
    nock(ORIGIN)
      .post("/api/graphql", ({ variables }) => variables.repository === name)
      .reply(200, { data: { node: { a0: { oid: id, text: "with a BOM" } } } })
      .get(`/api/v3/repos/o/${name}/git/blobs/${id}`)
      .reply(200, { content: bytes.toString("base64") });
  }
  expect([await read("one"), await read("one"), await read("two")]).toEqual([bytes, bytes, bytes]);
});
