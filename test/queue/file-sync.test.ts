import { fdatasync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, it, vi } from "vitest";
import { FileSync } from "../../src/queue/file-sync.js";
import { SqliteQueue } from "../../src/queue/sqlite-queue.js";
import { job, temporaryFolder } from "./support.js";

vi.mock("node:fs", async (original) => ({ ...(await original<object>()), fdatasync: vi.fn() }));

it("lets late callers wait for the next fsync, which they share", async () => {
  const finishers: ((error: null) => void)[] = [];
  vi.mocked(fdatasync).mockImplementation((_, finish) => void finishers.push(finish));
  const path = join(temporaryFolder(), "file");
  writeFileSync(path, "");
  const file = new FileSync(path);
  const done: string[] = [];
  const ask = (name: string) => file.sync().then(() => done.push(name));

  const early = ask("early");
  await nextTurn();
  const late = [ask("late"), ask("later")];
  finishers[0]?.(null);
  await early;
  await nextTurn();
  expect(done).toEqual(["early"]);
  finishers[1]?.(null);
  await Promise.all(late);
  expect(finishers).toHaveLength(2);
  await file.close();
});

it("keeps a job from counting as stored when the disk fails", async () => {
  vi.mocked(fdatasync).mockImplementation((_, finish) => finish(new Error("EIO")));
  const queue = new SqliteQueue(temporaryFolder(), "owner");
  await expect(queue.add(job(1))).rejects.toThrow("EIO");
  await queue.close();
});
