import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";

export interface GitHost {
  url: string;
  /** Of the bodies so far, both ways. */
  bytes(): number;
  close(): void;
}

/** Serves one repository by git's HTTP protocol on loopback, with latency added to each request. */
export async function serveGit(gitDir: string, latencyMs: number): Promise<GitHost> {
  let bytes = 0;
  const server = createServer(async (request, response) => {
    const input = await buffer(request);
    await sleep(latencyMs);
    const output = await runBackend(gitDir, request, input);
    const headersEnd = output.indexOf("\r\n\r\n");
    const headers = output.toString("latin1", 0, headersEnd).split("\r\n");
    const body = output.subarray(headersEnd + 4);
    bytes += input.length + body.length;
    response
      .writeHead(
        200,
        headers.flatMap((line) => line.split(": ")),
      )
      .end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    bytes: () => bytes,
    close: () => server.close().closeAllConnections(),
  };
}

function runBackend(
  gitDir: string,
  { method, url = "", headers }: IncomingMessage,
  input: Buffer,
): Promise<Buffer> {
  const [path, query = ""] = url.split("?");
  const env = {
    PATH: process.env.PATH,
    GIT_PROJECT_ROOT: gitDir,
    GIT_HTTP_EXPORT_ALL: "1",
    GIT_PROTOCOL: headers["git-protocol"]?.toString(),
    REMOTE_USER: "action",
    REQUEST_METHOD: method,
    PATH_INFO: path,
    QUERY_STRING: query,
    CONTENT_TYPE: headers["content-type"],
    HTTP_CONTENT_ENCODING: headers["content-encoding"],
  };
  // Otherwise a push would be charged for a list of every ref of the lending repository.
  const args = ["-c", "core.alternateRefsCommand=true", "http-backend"];
  const backend = spawn("git", args, { env, stdio: ["pipe", "pipe", "ignore"] });
  // It may answer without reading.
  backend.stdin.on("error", () => {}).end(input);
  return buffer(backend.stdout);
}
