import { z } from "zod";
import { LEDGER_SPAN_MS, type Ledger, type WindowBound } from "./queue.js";
import type { SqliteDatabase } from "./sqlite-database.js";

const value = z.object({ value: z.number() }).transform((row) => row.value);

export class SqliteLedger implements Ledger {
  readonly #database: SqliteDatabase;

  constructor(database: SqliteDatabase) {
    this.#database = database;
  }

  async readyAt(installation: number, bounds: WindowBound[]): Promise<number> {
    return this.#readyAt(installation, bounds);
  }

  spend(installation: number, bounds: WindowBound[]): Promise<number> {
    return this.#database.commit(() => {
      const readyAt = this.#readyAt(installation, bounds);
      if (readyAt > 0) return readyAt;
      this.#database.run("INSERT INTO writes VALUES (?, ?)", [installation, Date.now()]);
      this.#database.run("DELETE FROM writes WHERE at < ?", [Date.now() - LEDGER_SPAN_MS]);
      return 0;
    });
  }

  pause(installation: number, until: number): Promise<void> {
    return this.#database.commit(() =>
      this.#database.run(
        `INSERT INTO pauses VALUES (?, ?)
         ON CONFLICT (installation) DO UPDATE SET until = max(until, excluded.until)`,
        [installation, until],
      ),
    );
  }

  async countWrites(installation: number, since: number): Promise<number> {
    const sql = "SELECT count(*) AS value FROM writes WHERE installation = ? AND at > ?";
    return this.#database.get(sql, [installation, since], value) ?? 0;
  }

  #readyAt(installation: number, bounds: WindowBound[]): number {
    const pause = "SELECT until AS value FROM pauses WHERE installation = ?";
    let readyAt = this.#database.get(pause, [installation], value) ?? 0;
    for (const { ms, atMost } of bounds) {
      // The newest write that is one too many: the bound holds once it has left the window.
      const excess = this.#database.get(
        "SELECT at AS value FROM writes WHERE installation = ? ORDER BY at DESC LIMIT 1 OFFSET ?",
        [installation, atMost],
        value,
      );
      if (excess !== undefined) readyAt = Math.max(readyAt, excess + ms);
    }
    return readyAt > Date.now() ? readyAt : 0;
  }
}
