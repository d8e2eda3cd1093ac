import { PREFIX, type RedisConnection } from "./redis-connection.js";

/** The empty string stands for no value. */
const COMPARE_AND_SWAP = `
local found = redis.call("HGET", KEYS[1], ARGV[1]) or ""
if found ~= ARGV[2] then return found end
if ARGV[3] == "" then redis.call("HDEL", KEYS[1], ARGV[1])
else redis.call("HSET", KEYS[1], ARGV[1], ARGV[3]) end
return found`;

/**
 * For each job key, the JSON that was last added and that no lease has taken yet. BullMQ drops a
 * duplicate of a waiting job, and has no documented way to read the duplicate of a running one.
 */
export class RedisAdditions {
  readonly #connection: RedisConnection;
  readonly #hash: string;

  constructor(installation: number, connection: RedisConnection) {
    this.#connection = connection;
    this.#hash = `${PREFIX}:additions:${installation}`;
  }

  async get(key: string): Promise<string | undefined> {
    return (await this.#connection.client.hget(this.#hash, key)) ?? undefined;
  }

  /**
   * Gives the value that it found, and changes nothing unless that is `expected`. Undefined deletes.
   * So a caller that guesses right needs no read first, and one that guesses wrong has had its read.
   */
  async compareAndSwap(
    key: string,
    expected: string | undefined,
    next: string | undefined,
  ): Promise<string | undefined> {
    const values = [key, expected ?? "", next ?? ""];
    const found = await this.#connection.client.eval(COMPARE_AND_SWAP, 1, this.#hash, ...values);
    return String(found) || undefined;
  }
}
