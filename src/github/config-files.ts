import { z } from "zod";
import { MAX_CONFIG_BYTES } from "../config/file.js";
import { CONFIG_PATHS, FALLBACK_REPOSITORY, type FileLocation } from "../config/locations.js";
import type { Api, FailedRead } from "./api.js";
import { TransientError } from "./errors.js";
import { BLOB_FIELDS, fetchBlob, objectFields, verifiedText } from "./object-queries.js";
import {
  type Connection,
  REPOSITORY_FIELDS,
  type Repository,
  repositoryFields,
  toRepository,
} from "./repository.js";

export type ReadFile = (file: FileLocation) => Promise<Buffer | undefined>;

const file = objectFields.nullable();
const [YML, YAML] = CONFIG_PATHS;
const USUAL_FILES = `${REPOSITORY_FIELDS}
  yml: object(expression: "HEAD:${YML}") { ${BLOB_FIELDS} }
  yaml: object(expression: "HEAD:${YAML}") { ${BLOB_FIELDS} }`;
const usualFiles = repositoryFields.extend({ yml: file, yaml: file });

/** A repository's fields with the files that usually hold its configuration, to save requests. */
export const CONFIGURED_REPOSITORY = `${USUAL_FILES}
  shared: owner { repository(name: "${FALLBACK_REPOSITORY}") { ${USUAL_FILES} } }`;

export const configuredRepository = usualFiles.extend({
  shared: z.object({ repository: usualFiles.nullable() }),
});

const oneFile = z.object({ repository: repositoryFields.extend({ file }).nullable() });

/** For a query that holds `CONFIGURED_REPOSITORY`. */
export function collectingFailures({ api }: Connection): { api: Api; failed: FailedRead[] } {
  const failed: FailedRead[] = [];
  return { api: api.reportingFailedReads((failure) => failed.push(failure)), failed };
}

/** Reads files from default branches, using those that have come already. `failed` came with them. */
export function fileReader(
  repo: Repository,
  known: z.infer<typeof configuredRepository>,
  failed: FailedRead[],
): ReadFile {
  // A null that comes with a passing error does not show that the owner has no such repository.
  const isSharedKnown = !failed.some(({ place, mayPass }) => mayPass && place.includes("shared"));
  const atHand = isSharedKnown ? [repo.name, FALLBACK_REPOSITORY] : [repo.name];
  return async ({ owner, repo: name, path }) => {
    const alias = path === YML ? "yml" : path === YAML ? "yaml" : undefined;
    if (alias && owner === repo.owner && atHand.includes(name)) {
      const home = name === repo.name ? known : known.shared.repository;
      return home ? contentOf(toRepository(repo, home), home[alias]) : undefined;
    }
    const { repository } = await repo.api.query(
      `query File($owner: String!, $name: String!, $expression: String) {
        repository(owner: $owner, name: $name) {
          ${REPOSITORY_FIELDS} file: object(expression: $expression) { ${BLOB_FIELDS} }
        }
      }`,
      { owner, name, expression: `HEAD:${path}` },
      oneFile,
    );
    return repository ? contentOf(toRepository(repo, repository), repository.file) : undefined;
  };
}

async function contentOf(
  repo: Repository,
  blob: z.infer<typeof file>,
): Promise<Buffer | undefined> {
  if (blob?.byteSize === undefined) return undefined;
  // The loader refuses a file past its limit by length alone, so that one need not travel.
  if (blob.byteSize > MAX_CONFIG_BYTES) return Buffer.alloc(MAX_CONFIG_BYTES + 1);
  const bytes =
    verifiedText(blob) ?? repo.cache.blob(repo.id, blob.oid) ?? (await fetchBlob(repo, blob.oid));
  if (!bytes) throw new TransientError("The configuration file did not arrive whole");
  return bytes;
}
