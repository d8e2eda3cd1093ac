import { expect, test } from "vitest";
import { Api } from "../../src/github/api.js";
import { TransientError } from "../../src/github/errors.js";
import { readVersions } from "../../src/github/file-versions.js";
import { ObjectCache } from "../../src/github/object-cache.js";
import { ObjectReader } from "../../src/github/object-reader.js";
import { prefetch } from "../../src/github/prefetch.js";
import { findRepository } from "../../src/github/repository.js";
import { hashObject, MODE } from "../../src/merge/objects.js";
import { range } from "../queue/support.js";
import { at, setup } from "../sandbox/setup.js";

/** A repository of text files, and the size and status of each batch that is asked of it. */
async function repositoryOf(count) {
  const { sandbox, repo, bot, treeOf } = await setup();
  const files = range(count).map((number) => [`file-${number}`, Buffer.from(`text ${number}\n`)]);
  await repo.commit({ files });
  const connection = { api: new Api(bot), cache: new ObjectCache() };
  const remote = await findRepository(connection, at.owner, at.repo);
  const reader = new ObjectReader(remote);

  const bodies = [];
  const batches = [];
  sandbox.requests.observe(({ request, answer }) => {
    if (request.operation !== "Objects") return;
    bodies.push(JSON.stringify(request.body));
    batches.push([Object.keys(request.body.variables).length - 1, answer?.status]);
  });
  const restReads = () => sandbox.requests.log.filter(({ method }) => method === "GET").length;

  async function expectToReadAll() {
    const blobs = files.map(([, bytes]) => bytes);
    const read = (bytes) =>
      reader.readBlob({ mode: MODE.file, id: hashObject("blob", bytes), size: bytes.length });
    expect(await Promise.all(blobs.map(read))).toEqual(blobs);
    expect(new Set(bodies).size).toBe(bodies.length);
  }
  return { sandbox, repo, remote, reader, treeOf, batches, restReads, expectToReadAll };
}

test.each([502, 504])("a batch that ends in %i is read in halves", async (status) => {
  const { sandbox, batches, restReads, expectToReadAll } = await repositoryOf(29);
  sandbox.faults.once("Objects", { status });
  await expectToReadAll();
  expect(batches).toEqual([
    [29, status],
    [15, 200],
    [14, 200],
  ]);
  expect(restReads()).toBe(0);
});

test("a size that has timed out is not tried for the rest of a wide read", async () => {
  const { sandbox, batches, restReads, expectToReadAll } = await repositoryOf(250);
  sandbox.limits.graphqlBatchObjects = 28;
  await expectToReadAll();
  const failed = batches.filter(([, status]) => status === 502).map(([size]) => size);
  expect(failed).toEqual([250, 125, 63, 32]);
  expect(batches).toHaveLength(4 + 16);
  expect(restReads()).toBe(0);
});

test("when every batch times out, REST gives the objects", async () => {
  const { sandbox, batches, restReads, expectToReadAll } = await repositoryOf(100);
  sandbox.limits.graphqlBatchObjects = 0;
  await expectToReadAll();
  expect(batches.length).toBeLessThanOrEqual(6);
  expect(restReads()).toBe(100);
});

test("a failure does not make the next read's batches smaller", async () => {
  const { sandbox, reader, treeOf, batches, expectToReadAll } = await repositoryOf(200);
  sandbox.faults.once("Objects", { status: 502 });
  await reader.readTree(treeOf("main"));
  await expectToReadAll();
  expect(batches).toEqual([
    [1, 502],
    [200, 200],
  ]);
});

test("a tree that REST cannot give is a fault for a retry when its batch failed", async () => {
  const { sandbox, repo, reader, treeOf } = await repositoryOf(1);
  await repo.commit({ files: [[Buffer.from("caf\xe9", "latin1"), "text"]] });
  sandbox.faults.once("Objects", { status: 502 });
  await expect(reader.readTree(treeOf("main"))).rejects.toThrow(TransientError);
  expect((await reader.readTree(treeOf("main"))).entries.size).toBe(4);
});

test("a prefetch that times out is given up", async () => {
  const { sandbox, remote, batches } = await repositoryOf(1);
  sandbox.limits.graphqlBatchObjects = 2;
  await prefetch(remote, { paths: ["file-1"], targets: ["refs/heads/main"], sources: [] });
  expect(batches).toEqual([[3, 502]]);
});

test("earlier versions come with their text only while it is small", async () => {
  const { repo, remote } = await repositoryOf(2);
  for (const [path, bytes, isCached] of [
    ["file-1", 10, true],
    ["file-2", 5_000_000, false],
  ]) {
    const [[entry]] = await readVersions(remote, [repo.oidOf("main")], [path], bytes);
    expect(remote.cache.blob(remote.id, entry.id) !== undefined).toBe(isCached);
  }
});

test("a search that has spent its budget does not end another that shares its read", async () => {
  const { repo, remote } = await repositoryOf(1);
  const read = (requests) =>
    readVersions(
      { ...remote, api: remote.api.limitedTo(requests) },
      [repo.oidOf("main")],
      ["file-1"],
      0,
    );
  const [, funded] = await Promise.allSettled([read(0), read(1)]);
  expect(funded).toMatchObject({ value: [[{ mode: MODE.file }]] });
});
