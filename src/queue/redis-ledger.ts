import { randomUUID } from "node:crypto";
import { LEDGER_SPAN_MS, type Ledger, type WindowBound } from "./queue.js";
import { PREFIX, type RedisConnection } from "./redis-connection.js";

/** Keys: writes, pause. Arguments: now, the id of a write to record or "", then the bounds. */
const READY_AT = `
local now = tonumber(ARGV[1])
local readyAt = tonumber(redis.call("GET", KEYS[2])) or 0
for i = 3, #ARGV, 2 do
  local excess = redis.call("ZREVRANGE", KEYS[1], ARGV[i + 1], ARGV[i + 1], "WITHSCORES")[2]
  if excess then readyAt = math.max(readyAt, excess + ARGV[i]) end
end
if readyAt > now then return readyAt end
if ARGV[2] ~= "" then
  redis.call("ZADD", KEYS[1], now, ARGV[2])
  redis.call("ZREMRANGEBYSCORE", KEYS[1], 0, now - ${LEDGER_SPAN_MS})
  redis.call("PEXPIRE", KEYS[1], ${LEDGER_SPAN_MS})
end
return 0`;

const PAUSE = `
if tonumber(ARGV[1]) > (tonumber(redis.call("GET", KEYS[1])) or 0) then
  redis.call("SET", KEYS[1], ARGV[1], "PX", ARGV[2])
end`;

export class RedisLedger implements Ledger {
  readonly #connection: RedisConnection;

  constructor(connection: RedisConnection) {
    this.#connection = connection;
  }

  readyAt(installation: number, bounds: WindowBound[]): Promise<number> {
    return this.#readyAt(installation, bounds, "");
  }

  spend(installation: number, bounds: WindowBound[]): Promise<number> {
    return this.#readyAt(installation, bounds, randomUUID());
  }

  async pause(installation: number, until: number): Promise<void> {
    const redis = await this.#connection.ready();
    const lifetime = Math.max(1, Math.ceil(until - Date.now()));
    await redis.eval(PAUSE, 1, pauseKey(installation), until, lifetime);
  }

  async countWrites(installation: number, since: number): Promise<number> {
    const redis = await this.#connection.ready();
    return redis.zcount(writesKey(installation), `(${since}`, "+inf");
  }

  async #readyAt(installation: number, bounds: WindowBound[], writeId: string): Promise<number> {
    const redis = await this.#connection.ready();
    const keys = [writesKey(installation), pauseKey(installation)];
    const pairs = bounds.flatMap(({ ms, atMost }) => [ms, atMost]);
    return Number(await redis.eval(READY_AT, keys.length, ...keys, Date.now(), writeId, ...pairs));
  }
}

function writesKey(installation: number): string {
  return `${PREFIX}:writes:${installation}`;
}

function pauseKey(installation: number): string {
  return `${PREFIX}:pause:${installation}`;
}
