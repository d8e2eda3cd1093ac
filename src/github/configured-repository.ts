import { z } from "zod";
import {
  CONFIGURED_REPOSITORY,
  collectingFailures,
  configuredRepository,
  fileReader,
  type ReadFile,
} from "./config-files.js";
import { type Connection, type Repository, RepositoryQuery, toRepository } from "./repository.js";

const answer = z.object({ repository: configuredRepository.nullable() });

/** A repository by its name, with a reader for its configuration. One request. */
export async function findConfiguredRepository(
  connection: Connection,
  owner: string,
  name: string,
): Promise<{ repo: Repository; readFile: ReadFile } | undefined> {
  const { api, failed } = collectingFailures(connection);
  const { repository } = await api.query(
    `query ConfiguredRepository($owner: String!, $name: String!) {
      repository(owner: $owner, name: $name) { ${CONFIGURED_REPOSITORY} }
    }`,
    { owner, name },
    answer,
  );
  if (!repository) return undefined;
  const repo = toRepository(connection, repository);
  return { repo, readFile: fileReader(repo, repository, failed) };
}

/** The same by the repository's id, with whether it has issues. */
export async function readConfiguredRepository(
  connection: Connection,
  id: string,
): Promise<{ repo: Repository; readFile: ReadFile; hasIssues: boolean } | undefined> {
  const { api, failed } = collectingFailures(connection);
  const found = await new RepositoryQuery("RepositoryById").find(
    { api, id },
    `${CONFIGURED_REPOSITORY} hasIssuesEnabled`,
    configuredRepository.extend({ hasIssuesEnabled: z.boolean() }),
  );
  if (!found) return undefined;
  const repo = toRepository(connection, found);
  return { repo, readFile: fileReader(repo, found, failed), hasIssues: found.hasIssuesEnabled };
}
