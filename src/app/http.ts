import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { Logger } from "pino";
import { SettingsError } from "../config/environment-error.js";
import { messageOf } from "../github/classify.js";

/** Resolves to whether it answered the request. */
export type Route = (request: IncomingMessage, response: ServerResponse) => Promise<boolean>;

export interface Listener {
  url: string;
  port: number;
  close(): Promise<void>;
}

/** Longer than a proxy's usual minute, or it could send a webhook into a closing connection. */
const KEEP_ALIVE_MS = 75_000;
const REQUEST_TIMEOUT_MS = 30_000;
const CLOSE_GRACE_MS = 2000;

export async function listen(
  { host, port }: { host: string; port: number },
  routes: Route[],
  log: Pick<Logger, "warn">,
): Promise<Listener> {
  const timeouts = { keepAliveTimeout: KEEP_ALIVE_MS, requestTimeout: REQUEST_TIMEOUT_MS };
  const server = createServer(timeouts, async (request, response) => {
    try {
      for (const route of routes) if (await route(request, response)) return;
      answer(response, 404, "Not found");
    } catch (error) {
      log.warn(`A request for ${pathOf(request)} failed: ${messageOf(error)}`);
      if (!response.headersSent) answer(response, 500, "Internal error");
    }
  });
  await once(server.listen(port, host), "listening").catch(({ code }: NodeJS.ErrnoException) => {
    throw new SettingsError(
      code === "EADDRINUSE" || code === "EACCES"
        ? `Port ${port} is ${code === "EACCES" ? "reserved" : "in use"}. Set PORT to another.`
        : `Cannot listen on ${host} (${code}). Set HOST to an address of this machine.`,
    );
  });
  const bound = (server.address() as AddressInfo).port;
  return {
    url: `http://${host.includes(":") ? `[${host}]` : host}:${bound}`,
    port: bound,
    async close() {
      const cutOff = setTimeout(() => server.closeAllConnections(), CLOSE_GRACE_MS);
      await new Promise((resolve) => server.close(resolve));
      clearTimeout(cutOff);
    },
  };
}

/** Without the query and a closing slash. */
export function pathOf(request: IncomingMessage): string {
  return (request.url ?? "").replace(/\?.*/s, "").replace(/(?<=.)\/$/, "");
}

export function answer(response: ServerResponse, status: number, text: string): true {
  response.writeHead(status, { "content-type": "text/plain; charset=utf-8" }).end(text);
  return true;
}

/** Undefined for a body over the limit, of which no more than the limit is ever held. */
export function readBody(request: IncomingMessage, limit: number): Promise<Buffer | undefined> {
  if (Number(request.headers["content-length"]) > limit) return Promise.resolve(undefined);
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size <= limit) {
        chunks.push(chunk);
      } else {
        chunks.length = 0;
        resolve(undefined);
      }
    });
    request.on("end", () => resolve(Buffer.concat(chunks)));
    request.on("error", reject);
  });
}
