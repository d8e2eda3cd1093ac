import { isChangelog as isChangeNote } from "./ancillary.js";
import { isChangelog } from "./warnings/format.js";

/** A version bump, a release commit or release notes. `paths` is empty where they are unknown. */
export function isHousekeeping({ title, paths }: { title: string; paths: string[] }): boolean {
  if (paths.length > 0 && paths.every((path) => isChangelog(path) || isChangeNote(path)))
    return true;
  return /^(?:(?:prepare |new )?release:? v?\d|bump version|v?\d+\.\d+\S*$)|release notes/i.test(
    title,
  );
}
