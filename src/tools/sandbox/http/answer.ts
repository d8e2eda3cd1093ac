import type { Refusal } from "../model/refusal.js";

export interface Answer {
  status: number;
  /** JSON, or a Buffer to send as it is. */
  body?: unknown;
  headers?: Record<string, string> | undefined;
}

export const ok = (body: unknown): Answer => ({ status: 200, body });
export const created = (body: unknown): Answer => ({ status: 201, body });
export const NO_CONTENT: Answer = { status: 204 };

export function refusalAnswer({ status, message, details, headers }: Refusal): Answer {
  const documentation_url = "https://docs.github.com/rest";
  return { status, headers, body: { message, ...details, documentation_url, status: `${status}` } };
}
