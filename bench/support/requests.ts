import type { RequestRecord } from "../../src/tools/sandbox/index.js";

export interface Cost {
  /** Writes and the token's request included. */
  requests: number;
  writes: number;
  /** The writes that upload one file. */
  blobs: number;
  /** Of the bodies, both ways, uncompressed. */
  bytes: number;
}

export function costOf(requests: RequestRecord[]): Cost {
  const writes = requests.filter(({ kind }) => kind === "write");
  return {
    requests: requests.length,
    writes: writes.length,
    blobs: writes.filter(({ route }) => route?.endsWith("/git/blobs")).length,
    bytes: requests.reduce((sum, each) => sum + each.requestBytes + each.answerBytes, 0),
  };
}

export function opensPull({ route, status }: RequestRecord): boolean {
  return route === "POST /repos/{owner}/{repo}/pulls" && status === 201;
}

/** Up to and including the last that opens a pull request. Empty when none does. */
export function untilOpen(requests: RequestRecord[]): RequestRecord[] {
  return requests.slice(0, requests.findLastIndex(opensPull) + 1);
}
