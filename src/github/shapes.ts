import { z } from "zod";

// Pieces that many of GitHub's answers share.

export const USES_SHA256 =
  "This repository uses SHA-256 object ids, and Backporter supports only SHA-1";

export const sha = z.string().regex(/^[0-9a-f]{40}$/, {
  error: ({ input }) => (/^[0-9a-f]{64}$/.test(String(input)) ? USES_SHA256 : undefined),
});

export const hasSha = z.object({ sha });

export const oid = z.object({ oid: sha }).transform((object) => object.oid);

export const count = z.object({ totalCount: z.number() }).transform((list) => list.totalCount);

export interface Page<T> {
  items: T[];
  /** The cursor of the next page, when there is one. */
  next: string | undefined;
}

export const PATHS = "files(first: 100) { nodes { path } }";

export const paths = nodes(z.object({ path: z.string() }).transform(({ path }) => path));

export const MILESTONE = "milestone { number title description }";

export const milestone = z
  .object({ number: z.number(), title: z.string(), description: z.string().nullable() })
  .nullable()
  .transform((found) => found ?? undefined);

export type Milestone = NonNullable<z.infer<typeof milestone>>;

export const PAGE_INFO = "pageInfo { hasNextPage endCursor }";

const pageInfo = z.object({ hasNextPage: z.boolean(), endCursor: z.string().nullable() });

/** A connection's items, less those that we may not see. */
export function nodes<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z
    .object({ nodes: z.array(item.nullable()).nullable() })
    .nullable()
    .transform((list) => present(list?.nodes));
}

export function page<T>(item: z.ZodType<T>): z.ZodType<Page<T>> {
  return z.object({ nodes: z.array(item.nullable()).nullable(), pageInfo }).transform((list) => ({
    items: present(list.nodes),
    next: (list.pageInfo.hasNextPage && list.pageInfo.endCursor) || undefined,
  }));
}

/** Reads up to `most` further pages. The result has a cursor if there are still more. */
export async function readPages<T>(
  first: Page<T>,
  readNext: (cursor: string) => Promise<Page<T>>,
  most: number,
): Promise<Page<T>> {
  const items = [...first.items];
  let { next } = first;
  for (let pages = 0; next && pages < most; pages++) {
    const following = await readNext(next);
    items.push(...following.items);
    next = following.next;
  }
  return { items, next };
}

export async function allPages<T>(
  first: Page<T>,
  readNext: (cursor: string) => Promise<Page<T>>,
): Promise<T[]> {
  return (await readPages(first, readNext, Number.POSITIVE_INFINITY)).items;
}

export interface Actor {
  /** A bot's ends in `[bot]`, which no person's can. */
  login: string;
  isBot: boolean;
}

export const ACTOR = "{ __typename login }";

/** A deleted account shows as GitHub's "ghost". */
export const actor: z.ZodType<Actor> = z
  .object({ __typename: z.string(), login: z.string() })
  .nullable()
  .transform((found) => {
    const isBot = found?.__typename === "Bot";
    const login = found?.login ?? "ghost";
    return { login: isBot && !login.endsWith("[bot]") ? `${login}[bot]` : login, isBot };
  });

function present<T>(items: (T | null)[] | null | undefined): T[] {
  return (items ?? []).filter((item) => item !== null);
}

/** Neither an App nor a deleted account. */
export function isPerson({ isBot, login }: Actor): boolean {
  return !isBot && login !== "ghost";
}
