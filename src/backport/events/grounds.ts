import type { FileLocation } from "../../config/locations.js";
import type { Sha } from "../../merge/objects.js";
import type { ConfigWatch, RepositoryRecords } from "../../state/records.js";
import type { Pass } from "../common/pass.js";
import type { Origin } from "../evidence/origin.js";
import { listedPaths, namesOf, type Watcher } from "./watches.js";

// The bot's word on an open backport rests on the configuration, and on the branches that the change
// came from. A push to either calls for a new look.

type Watched = { branch: string; paths?: Origin["paths"] };

/** For before the origins are read, so that no push can fall between the reading and the watch. */
export async function watchLikelyGrounds(pass: Pass): Promise<void> {
  const { repo, pull, records } = pass;
  const known = (await records.originWatches().read()).has(String(pull.number));
  if (!known)
    await watchOrigins(
      pass,
      [pull.base, repo.defaultBranch ?? pull.base].map((branch) => ({ branch })),
    );
  await watchConfig(pass, true);
}

/** With no origins, the watch ends. */
export function watchOrigins({ records, pull }: Watcher, origins: Watched[]): Promise<void> {
  const lists = [listedPaths(pull), ...origins.map((one) => ("paths" in one ? one.paths : []))];
  const interest = {
    branches: [...new Set(origins.map(({ branch }) => branch))],
    files: lists.every((list) => list !== undefined) ? namesOf(lists.flat()) : [],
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
  const changed = !isRevert && paths && new Set(namesOf(paths));
  return [...(await records.originWatches().read())]
    .filter(([, { branches }]) => branches.includes(branch))
    .filter(
      ([, { files }]) => !changed || files.length === 0 || files.some((file) => changed.has(file)),
    )
    .map(([pull]) => Number(pull));
}

/** Another owner's pushes come to another installation, which could not run the pass. */
export async function watchConfig(pass: Pass, isWanted: boolean): Promise<void> {
  const { repo, pull, records, configFiles, configTips, events } = pass;
  const repository = `${repo.owner}/${repo.name}`;
  const nameOf = (file: FileLocation): string => `${file.owner}/${file.repo}`.toLowerCase();
  const files = configFiles.filter(({ owner }) => owner.toLowerCase() === repo.owner.toLowerCase());
  for (const home of new Set(files.map(nameOf))) {
    const paths = files.filter((file) => nameOf(file) === home).map(({ path }) => path);
    const interest = { repositoryId: repo.id, repository, pull: pull.number, paths };
    const name = home === repository.toLowerCase() ? undefined : home;
    await records
      .configWatches(name)
      .write([[`${repo.id} ${pull.number}`, isWanted ? interest : undefined]]);

    // The configuration is read before the watch can start, so a push may have come in between.
    const before = isWanted ? (await records.configPushes(name).read()).get("before") : undefined;
    const isKnown = events.some((event) => event.kind === "config" && event.before === before);
    if (before && configTips.includes(before) && !isKnown)
      await pass.enqueue(pull.number, { kind: "config", before });
  }
}

/** For a move of the default branch of the repository that has these records and this name. */
export async function configWatchersOf(
  records: RepositoryRecords,
  fullName: string | undefined,
  { paths: changed, before }: { paths: string[] | undefined; before: Sha | undefined },
): Promise<ConfigWatch[]> {
  if (changed && !changed.some((path) => /\.ya?ml$/i.test(path))) return [];
  const watches: ConfigWatch[] = [];
  for (const name of new Set([undefined, fullName])) {
    await records.configPushes(name).write([["before", before]]);
    watches.push(...(await records.configWatches(name).read()).values());
  }
  return watches.filter(({ paths }) => !changed || paths.some((path) => changed.includes(path)));
}
