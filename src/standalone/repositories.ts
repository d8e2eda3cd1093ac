import { loadConfig } from "../config/load.js";
import type { Config } from "../config/schema.js";
import { findConfiguredRepository } from "../github/configured-repository.js";
import { type Connection, findRepository, type Repository } from "../github/repository.js";
import { Refused } from "./refusal.js";

export interface RepositoryName {
  owner: string;
  repo: string;
}

export function nameOf({ owner, name }: Repository): string {
  return `${owner}/${name}`;
}

export async function openRepository(
  connection: Connection,
  name: RepositoryName,
): Promise<Repository> {
  return (await findRepository(connection, name.owner, name.repo)) ?? notFound(name);
}

export async function openConfiguredRepository(
  connection: Connection,
  name: RepositoryName,
  inPlaceOfBroken?: Config,
): Promise<{ repo: Repository; config: Config }> {
  const { repo, readFile } =
    (await findConfiguredRepository(connection, name.owner, name.repo)) ?? notFound(name);
  const loaded = await loadConfig(repo, readFile);
  if (loaded.kind === "valid") return { repo, config: loaded.config };
  if (inPlaceOfBroken) return { repo, config: inPlaceOfBroken };
  const problems = loaded.problems.map(
    ({ file, line, message }) => `${file}${line ? `, line ${line}` : ""}: ${message}`,
  );
  throw new Refused("rejected", `Mend the repository's configuration first. ${problems.join(" ")}`);
}

function notFound({ owner, repo }: RepositoryName): never {
  throw new Refused(
    "not-found",
    `${owner}/${repo} was not found. Check the name, and that the token may read that repository.`,
  );
}
