import { z } from "zod";
import type { Entry, Sha } from "../merge/objects.js";
import { TransientError } from "./errors.js";
import { BATCH } from "./object-batches.js";
import { BLOB_FIELDS, entryFields, keepVerified, objectFields, toEntry } from "./object-queries.js";
import { type Repository, RepositoryQuery } from "./repository.js";

/** What a commit has at each of some paths. */
export type Versions = (Entry | undefined)[];

const files = z.record(
  z.string(),
  entryFields.extend({ object: objectFields.nullish() }).nullable(),
);

/**
 * Reads some files at many commits, without the directories above them. Nothing checks the entries
 * against the commits, so they are good only for a guess. Undefined where GitHub gave no answer.
 */
export function readVersions(
  repo: Repository,
  commits: Sha[],
  paths: string[],
  /** About how large the files are together, at one commit. */
  bytes: number,
): Promise<(Versions | undefined)[]> {
  const wanted = commits.map((commit) => ({ commit, paths }));
  return repo.cache.share([repo.id, "Versions"], { wanted }, async (asked) => {
    const size = Math.floor(BATCH.objects / paths.length);
    // Most versions come twice, so large ones are left to the batches, which read each once.
    const withText = bytes * asked.length <= BATCH.bytes;
    const found: (Versions | undefined)[] = [];
    try {
      for (let start = 0; start < asked.length; start += size) {
        const batch = asked.slice(start, start + size).map(({ commit }) => commit);
        found.push(...(await queryVersions(repo, batch, paths, withText)));
      }
    } catch (error) {
      if (!(error instanceof TransientError)) throw error;
    }
    return found;
  });
}

async function queryVersions(
  repo: Repository,
  commits: Sha[],
  paths: string[],
  withText: boolean,
): Promise<(Versions | undefined)[]> {
  const query = new RepositoryQuery("Versions");
  const text = withText ? `object { ${BLOB_FIELDS} }` : "";
  const fields = paths.map(
    (path, index) =>
      `f${index}: file(path: ${query.variable("String!", path)}) { mode oid size ${text} }`,
  );
  const selections = commits.map(
    (id) => `object(oid: ${query.variable("GitObjectID", id)}) { ...files }`,
  );
  const fragment = `fragment files on Commit { ${fields.join("\n")} }`;
  const api = repo.api.withoutRetries();
  const answers = await query.runEach({ ...repo, api }, selections, files, fragment);
  return answers.map(
    (answer) =>
      answer &&
      paths.map((_, index) => {
        const file = answer[`f${index}`];
        if (file?.object) keepVerified(repo, file.object);
        return file ? toEntry(file) : undefined;
      }),
  );
}
