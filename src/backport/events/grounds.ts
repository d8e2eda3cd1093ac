import type { FileLocation } from "../../config/locations.js";
import type { ConfigWatch, RepositoryRecords } from "../../state/records.js";
import type { Pass } from "../common/pass.js";
import type { Origin } from "../evidence/origin.js";
import { listedPaths, namesOf } from "./watches.js";

// The bot's word on an open backport rests on the configuration, and on the branches that the change
// came from. A push to either calls for a new look.

/** With no origins, the watch ends. */
export function watchOrigins(
  { records, pull, config }: Pass,
  origins: Pick<Origin, "branch">[],
): Promise<void> {
  const interest = {
    branches: [...new Set(origins.map(({ branch }) => branch))],
    files: namesOf(listedPaths(pull) ?? []),
    isStrict: Boolean(config.auto_merge) || config.clean_label !== undefined,
  };
  return records
    .originWatches()
    .write([[String(pull.number), origins.length > 0 ? interest : undefined]]);
}

/** `paths` is undefined where they are not all known. */
export async function originWatchersOf(
  records: RepositoryRecords,
  { branch, paths, isRevert }: { branch: string; paths: string[] | undefined; isRevert: boolean },
): Promise<number[]> {
  const changed = paths && new Set(namesOf(paths));
  return [...(await records.originWatches().read())]
    .filter(([, { branches, isStrict }]) => branches.includes(branch) && (isRevert || isStrict))
    .filter(
      ([, { files }]) => !changed || files.length === 0 || files.some((file) => changed.has(file)),
    )
    .map(([pull]) => Number(pull));
}

/** Another owner's pushes come to another installation, which could not run the pass. */
export async function watchConfig(pass: Pass, isWanted: boolean): Promise<void> {
  const { repo, pull, records, configFiles } = pass;
  const repository = `${repo.owner}/${repo.name}`;
  const nameOf = (file: FileLocation): string => `${file.owner}/${file.repo}`.toLowerCase();
  const files = configFiles.filter(({ owner }) => owner.toLowerCase() === repo.owner.toLowerCase());
  for (const home of new Set(files.map(nameOf))) {
    const paths = files.filter((file) => nameOf(file) === home).map(({ path }) => path);
    const interest = { repositoryId: repo.id, repository, pull: pull.number, paths };
    const topic = records.configWatches(home === repository.toLowerCase() ? undefined : home);
    await topic.write([[`${repo.id} ${pull.number}`, isWanted ? interest : undefined]]);
  }
}

/** For a move of the default branch of the repository that has these records and this name. */
export async function configWatchersOf(
  records: RepositoryRecords,
  fullName: string | undefined,
  changed: string[] | undefined,
): Promise<ConfigWatch[]> {
  if (changed && !changed.some((path) => /\.ya?ml$/i.test(path))) return [];
  const topics = [records.configWatches(), ...(fullName ? [records.configWatches(fullName)] : [])];
  const watches = await Promise.all(topics.map((topic) => topic.read()));
  return watches
    .flatMap((found) => [...found.values()])
    .filter(({ paths }) => !changed || paths.some((path) => changed.includes(path)));
}
