import { writeFileSync } from "node:fs";
import { join } from "node:path";
import Database from "libsql";
import { expect, it } from "vitest";
import { SqliteQueue } from "../../src/queue/sqlite-queue.js";
import { job, temporaryFolder } from "./support.js";

it("refuses a second owner until the first has closed, but not an observer", async () => {
  const folder = temporaryFolder();
  const owner = new SqliteQueue(folder, "owner");
  await owner.add(job(1));
  expect(() => new SqliteQueue(folder, "owner")).toThrow(/^Another Backporter .* REDIS_URL/);

  const observer = new SqliteQueue(folder, "observer");
  expect(await observer.depth()).toMatchObject({ waiting: 1 });
  await observer.close();
  await owner.close();
  await expect(owner.add(job(2))).rejects.toThrow("closed");
  await new SqliteQueue(folder, "owner").close();
});

it("refuses the file of a newer release", () => {
  const folder = temporaryFolder();
  new Database(join(folder, "queue.sqlite")).exec("PRAGMA user_version = 99");
  expect(() => new SqliteQueue(folder, "owner")).toThrow(/newer Backporter/);
});

it("names the remedy for a damaged file and for a folder that is none", () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "queue.sqlite"), "not a database ".repeat(100));
  expect(() => new SqliteQueue(folder, "owner")).toThrow(/move a damaged queue.sqlite away/);
  expect(() => new SqliteQueue(join(folder, "queue.sqlite"), "owner")).toThrow(/Set DATA_DIR/);
});

it("fails every add of a commit that fails, and then goes on", async () => {
  const folder = temporaryFolder();
  const queue = new SqliteQueue(folder, "owner");
  new Database(join(folder, "queue.sqlite")).exec(
    `CREATE TRIGGER full BEFORE INSERT ON jobs WHEN NEW.installation = 2
     BEGIN SELECT RAISE(ABORT, 'disk is full'); END`,
  );
  const results = await Promise.allSettled([queue.add(job(1)), queue.add(job(1, 2))]);
  expect(results.map(({ status }) => status)).toEqual(["rejected", "rejected"]);
  await queue.add(job(3));
  expect(await queue.depth()).toMatchObject({ waiting: 1 });
  await queue.close();
});
