import type { ResponseHeaders } from "./classify.js";

/** The query of the next page in a `Link` header. Our token never goes to the address itself. */
export function nextPage({ link }: ResponseHeaders): Record<string, string> | undefined {
  const next = /<([^<>]+)>;\s*rel="next"/.exec(String(link))?.[1];
  return next ? Object.fromEntries(new URL(next).searchParams) : undefined;
}
