import { z } from "zod";
import type { Person } from "../merge/commit.js";
import type { Repository } from "./repository.js";

const answer = z.object({
  viewer: z.object({
    login: z.string(),
    name: z.string().nullable(),
    databaseId: z.number().nullable(),
  }),
});

/** Whoever holds the token, by the private address: reading any other takes a scope of its own. */
export async function readViewer({ api, url }: Pick<Repository, "api" | "url">): Promise<{
  person: Person;
  isBot: boolean;
  login: string;
  id: number | null;
}> {
  const { viewer } = await api.query(
    "query Viewer { viewer { login name databaseId } }",
    {},
    answer,
  );
  const { login, name, databaseId } = viewer;
  const isBot = login.endsWith("[bot]");
  const shown = isBot ? "" : name?.replace(/[<>\p{Cc}]/gu, "").trim();
  return {
    person: { name: shown || login, email: privateAddress(login, databaseId, url) },
    isBot,
    login,
    id: databaseId,
  };
}

/** GitHub links a commit with this address to the account. `url` is any on its host. */
export function privateAddress(login: string, id: number | null | undefined, url: string): string {
  return `${id ? `${id}+` : ""}${login}@users.noreply.${new URL(url).hostname}`;
}
