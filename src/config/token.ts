import { SettingsError } from "./environment-error.js";
import type { Variables } from "./environment-file.js";

/** From the first of these that has one. */
export function parseToken(sources: Variables[]): string {
  const given = sources.flatMap((from) => [from.GITHUB_TOKEN, from.GH_TOKEN]);
  const text = given.find((value) => value?.trim())?.trim();
  const token = /^["']?([\w.~+/=-]+)["']?$/.exec(text ?? "")?.[1];
  if (token) return token;
  throw new SettingsError(
    `GITHUB_TOKEN ${text ? "is not a token" : "is missing"}. Set it to a personal access token, or to the output of \`gh auth token\`.`,
  );
}

export function parseApiUrl(name: "GITHUB_API_URL" | "GITHUB_GRAPHQL_URL", text: string): string {
  const url = text.trim().replace(/\/$/, "");
  if (/^https?:\/\/[^\s@?#]+$/i.test(url) && URL.canParse(url)) return url;
  const path = name === "GITHUB_API_URL" ? "v3" : "graphql";
  throw new SettingsError(
    `${name} is not valid. Set it to a URL such as https://github.example.com/api/${path}.`,
  );
}
