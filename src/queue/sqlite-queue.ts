import { z } from "zod";
import { type Job, keyOf } from "./job.js";
import { mergeJobs } from "./merge-jobs.js";
import type { JobQueue, Lease, Ledger, QueueDepth } from "./queue.js";
import { SqliteDatabase } from "./sqlite-database.js";
import { SqliteLedger } from "./sqlite-ledger.js";

const jobRow = z.object({
  key: z.string(),
  revision: z.number(),
  job: z.string(),
  open_claims: z.number(),
});
const depthRow = z.object({ idle: z.number(), due: z.number(), oldest: z.number().nullable() });
const textRow = z.object({ text: z.string() }).transform((row) => row.text);
const pairs = z.array(z.tuple([z.string(), z.string()]));

const NOT_RUNNING = "key NOT IN (SELECT value FROM json_each(?))";

/**
 * The embedded queue. One process owns it, so what is running is kept in memory only, and after
 * a kill every job is due again at once. A row's revision counts the times it was added.
 */
export class SqliteQueue implements JobQueue {
  readonly ledger: Ledger;
  readonly #database: SqliteDatabase;
  readonly #running = new Set<string>();
  #onAdded: ((installation: number) => void) | undefined;

  constructor(directory: string, role: "owner" | "observer") {
    this.#database = new SqliteDatabase(directory, role);
    this.ledger = new SqliteLedger(this.#database);
  }

  async add(job: Job): Promise<void> {
    const key = keyOf(job);
    await this.#database.commit(() => {
      const stored = this.#database.get(
        "SELECT job AS text FROM jobs WHERE key = ?",
        [key],
        textRow,
      );
      const merged = JSON.stringify(mergeJobs(stored && JSON.parse(stored), job));
      // A waiting job keeps its place. A running one goes to the back, or it could starve others.
      // One that was put off starts afresh.
      this.#database.run(
        `INSERT INTO jobs VALUES (?, ?, ?, 0, ?, 0) ON CONFLICT (key) DO UPDATE SET
           installation = excluded.installation, job = excluded.job, revision = revision + 1,
           open_claims = iif(due_at > excluded.due_at, 0, open_claims),
           due_at = iif(?, excluded.due_at, min(due_at, excluded.due_at))`,
        [key, job.installation, Date.now(), merged, Number(this.#running.has(key))],
      );
    });
    this.#onAdded?.(job.installation);
    // Other changes need no sync: to lose one costs at most a pass that finds nothing to do.
    await this.#database.sync();
  }

  onAdded(listener: (installation: number) => void): void {
    this.#onAdded = listener;
  }

  async sweep(): Promise<number[]> {
    const sql =
      "SELECT json_group_array(DISTINCT installation) AS text FROM jobs WHERE due_at <= ?";
    const list = this.#database.get(sql, [Date.now()], textRow) ?? "[]";
    return z.array(z.number()).parse(JSON.parse(list));
  }

  async lease(installation: number): Promise<Lease | undefined> {
    const row = this.#database.get(
      `SELECT key, revision, job, open_claims FROM jobs
       WHERE installation = ? AND due_at <= ? AND ${NOT_RUNNING} ORDER BY due_at, rowid LIMIT 1`,
      [installation, Date.now(), JSON.stringify([...this.#running])],
      jobRow,
    );
    if (!row) return undefined;
    const { key, revision } = row;
    const count = (leases: number): void =>
      this.#database.run("UPDATE jobs SET open_claims = open_claims + ? WHERE key = ?", [
        leases,
        key,
      ]);
    const unlessAdded = (change: string, values: (string | number)[]): void =>
      this.#database.run(`${change} WHERE key = ? AND revision = ?`, [...values, key, revision]);
    const settle = (change?: () => void): Promise<void> =>
      this.#database
        .commit(() => {
          count(-1);
          change?.();
        })
        .finally(() => this.#running.delete(key));

    this.#running.add(key);
    // Committed before the job runs, since it may end the process at once.
    await this.#database
      .commit(() => count(1))
      .catch((error: unknown) => {
        this.#running.delete(key);
        throw error;
      });
    return {
      stored: JSON.parse(row.job),
      crashes: row.open_claims,
      confirm: async () => {},
      complete: () => settle(() => unlessAdded("DELETE FROM jobs", [])),
      postpone: (dueAt, stored) =>
        settle(() =>
          unlessAdded("UPDATE jobs SET due_at = ?, job = ?", [dueAt, JSON.stringify(stored)]),
        ),
      release: () => settle(),
    };
  }

  async depth(): Promise<QueueDepth> {
    const now = Date.now();
    const row = this.#database.get(
      `SELECT count(*) AS idle, count(*) FILTER (WHERE due_at <= ?) AS due,
         min(job ->> 'requestedAt') FILTER (WHERE due_at <= ?) AS oldest
       FROM jobs WHERE ${NOT_RUNNING}`,
      [now, now, JSON.stringify([...this.#running])],
      depthRow,
    );
    const { idle = 0, due = 0, oldest } = row ?? {};
    return {
      waiting: due,
      running: this.#running.size,
      postponed: idle - due,
      oldestRequestedAt: oldest ?? Number.POSITIVE_INFINITY,
    };
  }

  async readNote(name: string): Promise<string | undefined> {
    return this.#database.get("SELECT text FROM notes WHERE name = ?", [name], textRow);
  }

  writeNote(name: string, text: string): Promise<void> {
    return this.#database.commit(() =>
      this.#database.run("INSERT OR REPLACE INTO notes VALUES (?, ?)", [name, text]),
    );
  }

  async readRecords(topic: string): Promise<Map<string, string>> {
    const sql =
      "SELECT json_group_array(json_array(key, text)) AS text FROM records WHERE topic = ?";
    return new Map(pairs.parse(JSON.parse(this.#database.get(sql, [topic], textRow) ?? "[]")));
  }

  writeRecords(topic: string, changes: [string, string | undefined][]): Promise<void> {
    return this.#database.commit(() => {
      for (const [key, text] of changes) {
        this.#database.run("DELETE FROM records WHERE topic = ? AND key = ?", [topic, key]);
        if (text) this.#database.run("INSERT INTO records VALUES (?, ?, ?)", [topic, key, text]);
      }
    });
  }

  check(): Promise<void> {
    return this.writeNote("checked", new Date().toISOString());
  }

  close(): Promise<void> {
    return this.#database.close();
  }
}
