import { PREFIX, type RedisConnection } from "./redis-connection.js";

/** The empty string stands for no value. */
const COMPARE_AND_SET = `
if (redis.call("HGET", KEYS[1], ARGV[1]) or "") ~= ARGV[2] then return 0 end
if ARGV[3] == "" then redis.call("HDEL", KEYS[1], ARGV[1])
else redis.call("HSET", KEYS[1], ARGV[1], ARGV[3]) end
return 1`;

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

  /** False, with nothing changed, when the value is no longer `expected`. Undefined deletes. */
  async compareAndSet(
    key: string,
    expected: string | undefined,
    next: string | undefined,
  ): Promise<boolean> {
    const values = [key, expected ?? "", next ?? ""];
    return (await this.#connection.client.eval(COMPARE_AND_SET, 1, this.#hash, ...values)) === 1;
  }
}
