import { Agent, request } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";

// A process of its own, so that the sandbox's work is never counted as the bot's.

export interface Webhook {
  headers: Record<string, string>;
  body: Uint8Array;
}

export interface Load {
  url: string;
  perSecond: number;
  webhooks: Webhook[];
}

export interface Answer {
  /** The status and the text, or the error. */
  text: string;
  /** From when it was due, however late it left. */
  ms: number;
  /** The sender's own part of that. */
  lateMs: number;
}

export interface Sent {
  /** Epoch milliseconds. */
  start: number;
  answers: Answer[];
}

/** GitHub's own patience. */
const TIMEOUT_MS = 10_000;

// As a proxy does: it reuses a free connection, and never waits for a busy one.
const agent = new Agent({ keepAlive: true });

process.once("message", async (load: Load) => {
  process.send?.(await sendAll(load), () => process.exit());
});
process.once("disconnect", () => process.exit());

async function sendAll({ url, perSecond, webhooks }: Load): Promise<Sent> {
  const start = performance.now();
  const answers: Promise<Answer>[] = [];
  for (const [index, webhook] of webhooks.entries()) {
    const due = start + (index * 1000) / perSecond;
    while (performance.now() < due) await sleep(due - performance.now());
    const lateMs = performance.now() - due;
    answers.push(
      post(url, webhook)
        .catch(String)
        .then((text) => ({ text, ms: performance.now() - due, lateMs })),
    );
  }
  return { start: performance.timeOrigin + start, answers: await Promise.all(answers) };
}

function post(url: string, { headers, body }: Webhook): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = { method: "POST", headers, agent, signal: AbortSignal.timeout(TIMEOUT_MS) };
    request(url, options, (response) => {
      text(response).then((answer) => resolve(`${response.statusCode} ${answer}`), reject);
    })
      .on("error", reject)
      .end(body);
  });
}
