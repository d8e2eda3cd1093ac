import { Octokit } from "@octokit/rest";
import { proxyAdvice, useProxy } from "../app/outbound-proxy.js";
import { type ProxySettings, parseOptions, parseProxy } from "../config/environment.js";
import { SettingsError } from "../config/environment-error.js";
import { loadVariables, type Variables } from "../config/environment-file.js";
import { parseApiUrl, parseToken } from "../config/token.js";
import { Api, type ApiHooks } from "../github/api.js";
import { messageOf } from "../github/classify.js";
import { isRejection, TransientError } from "../github/errors.js";
import { ObjectCache } from "../github/object-cache.js";
import type { Connection } from "../github/repository.js";
import { waitOutRateLimits } from "../queue/backoff.js";
import { asRefusal } from "../standalone/refusal.js";
import { Terminal } from "./terminal.js";

export const EXIT = { done: 0, notDone: 1, usage: 2, unreachable: 3 };

const PROGRESS_MS = 5000;

interface Invocation {
  json?: boolean | undefined;
  /** The hosts of the URLs among the arguments. */
  hosts: (string | undefined)[];
}

/** Runs a command with the user's token. `work` gives the exit code, and so does each failure. */
export async function withToken(
  { json, hosts }: Invocation,
  work: (connection: Connection, terminal: Terminal) => Promise<number>,
): Promise<void> {
  const terminal = new Terminal();
  // A reader that stops early, such as `head`, must not cut a pick short between two writes.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", ignoreClosedPipe);
  let baseUrl = "";
  let proxy: ProxySettings | undefined;
  try {
    const variables = loadVariables();
    const auth = parseToken([process.env, variables]);
    terminal.hide(auth);
    baseUrl = apiUrlIn(variables);
    for (const host of hosts) checkHost(host, baseUrl);
    proxy = parseProxy(variables);
    await useProxy(proxy);
    // Octokit would log each failed request, even one that is expected.
    const log = { debug() {}, info() {}, warn() {}, error() {} };
    const octokit = new Octokit({ auth, baseUrl, log, userAgent: "backporter" });
    const api = new Api(octokit, patientHooks(terminal));
    process.exitCode = await work({ api, cache: new ObjectCache() }, terminal);
  } catch (error) {
    const { code, message } = explain(error, baseUrl, proxy);
    process.exitCode = code;
    if (json) terminal.json({ error: message });
    else terminal.note(`backporter: ${message}`);
  }
}

/** As everywhere, the real environment comes before .env. */
function apiUrlIn({ GHE_HOST, GHE_PROTOCOL, GITHUB_API_URL }: Variables): string {
  const hasHost = (process.env.GITHUB_API_URL?.trim() ? process.env.GHE_HOST : GHE_HOST)?.trim();
  if (hasHost || !GITHUB_API_URL) return parseOptions({ GHE_HOST, GHE_PROTOCOL }).apiUrl;
  return parseApiUrl("GITHUB_API_URL", GITHUB_API_URL);
}

/** A repository of the same name on another server would be the wrong one. */
function checkHost(host: string | undefined, baseUrl: string): void {
  const site = (name: string): string => name.replace(/^(api|www)\./, "");
  const ours = site(new URL(baseUrl).host);
  if (host === undefined || site(host) === ours) return;
  throw new SettingsError(`That URL is on ${host}, but the token goes to ${ours}. Set GHE_HOST.`);
}

/** Waits out rate limits, and shows that long work is still going. */
function patientHooks(terminal: Terminal): ApiHooks {
  let [shownAt, requests] = [Date.now(), 0];
  return {
    ...waitOutRateLimits((line) => terminal.note(line)),
    onResponse() {
      requests++;
      if (Date.now() < shownAt + PROGRESS_MS) return;
      shownAt = Date.now();
      terminal.note(`Still working; ${requests} requests so far`);
    },
  };
}

function explain(
  error: unknown,
  baseUrl: string,
  proxy: ProxySettings | undefined,
): { code: number; message: string } {
  if (error instanceof SettingsError) return { code: EXIT.usage, message: error.message };
  if (isRejection(error, 401)) {
    const message = `${baseUrl} does not accept the token. Set GITHUB_TOKEN to one that is valid there.`;
    return { code: EXIT.usage, message };
  }
  if (error instanceof TransientError) {
    const message = `${error.message}. Check that ${baseUrl} can be reached, and run this again.${proxyAdvice(proxy)}`;
    return { code: EXIT.unreachable, message };
  }
  try {
    const { reason, message } = asRefusal(error);
    return { code: ["invalid", "not-found"].includes(reason) ? EXIT.usage : EXIT.notDone, message };
  } catch {
    // These are bugs, and whoever mends one needs the stack.
    if (error instanceof TypeError || error instanceof RangeError) throw error;
    return { code: EXIT.notDone, message: messageOf(error) };
  }
}

function ignoreClosedPipe(error: NodeJS.ErrnoException): void {
  if (error.code !== "EPIPE") throw error;
}
