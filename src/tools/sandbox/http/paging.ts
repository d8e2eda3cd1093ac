import type { Answer } from "./answer.js";

/** A size past the maximum is cut down without a word. */
export function pageSize(url: URL, standard = 30, maximum = 100): number {
  return Math.min(positive(url, "per_page") ?? standard, maximum);
}

export function link(url: URL, relation: string, name: string, value: string | number): string {
  const target = new URL(url);
  target.searchParams.set(name, String(value));
  return `<${target}>; rel="${relation}"`;
}

/** Answers with the page that `url` asks for, and links to the others. */
export async function paged<T>(
  url: URL,
  items: T[],
  present: (items: T[], page: number) => unknown,
  size = pageSize(url),
): Promise<Answer> {
  const page = positive(url, "page") ?? 1;
  const last = Math.ceil(items.length / size);
  const pages = {
    ...(page > 1 && { prev: page - 1, first: 1 }),
    ...(page < last && { next: page + 1, last }),
  };
  const links = Object.entries(pages).map(([relation, n]) => link(url, relation, "page", n));
  const body = await present(items.slice((page - 1) * size, page * size), page);
  return { status: 200, body, headers: links.length > 0 ? { link: links.join(", ") } : {} };
}

function positive(url: URL, name: string): number | undefined {
  const value = Number(url.searchParams.get(name));
  return Number.isInteger(value) && value > 0 ? value : undefined;
}
