import { isAncillary, isChangelog as isChangeNote } from "./ancillary.js";
import { isChangelog } from "./warnings/format.js";

/** No title on GitHub is longer, and a commit's subject can be of any length. */
const MAX_TITLE = 256;
/** What surrounds the words of a title: `[stable-2.16]`, `(#12)`, a full stop. */
const DECORATION = /\[[^\]]*\]|\(#\d+\)|\.\s*$/g;
/** As in `chore(release): ` and `build-sys: `. */
const AREA = /^[\w./()!-]+:\s*/;
const OWN_AREA = /^(?:chore|release|build|version|meta)(?!\(deps)/;
const SECURITY = /\b(?:cve-\d|ghsa-|security|vulnerab)/;

const VERSION = String.raw`v?\d+(?:\.[\dx]+)+[\w.+-]*`;
const BUMP = "(?:bump(?:ed|ing)?|update[ds]?|increment|increase|set)";
/** Words that cannot be the name of a dependency. */
const OWN = "(?: (?:the|to|a|for|next|new|dev|development|patch|minor|package|project|release))*";

/** These titles speak of the project's own release, whatever files hold its version. */
const RELEASE = new RegExp(
  `^(?:${[
    `(?:(?:new|cut|tag|start|begin|releasing|release[ds]?|version|prep|prepar(?:e|ing))${OWN}(?: version)?:? )?${VERSION}(?: (?:release|development))?(?: \\(.*\\))?$`,
    `${BUMP}(?:${OWN} version(?: number)?(?:$|(?::| to| for| after| from)?${OWN} (?:${VERSION}|release|development))|${OWN} ${VERSION}$)`,
    `${BUMP} \\S+ release version`,
    `version bump(?:$|(?: to| for)? ${VERSION})|release\\+\\+|post[- ]release(?: version)? bump|back to development`,
    `prepare${OWN} (?:release|development iteration)(?:$| ${VERSION})`,
  ].join("|")})`,
);
const NOTES = new RegExp(
  String.raw`^(?:(?:add|update|prepare|write|finalize|edit|generate)\w* (?:the |${VERSION}[ -])?)?(?:release[- ]?notes?|change ?log|news)(?:$|: | (?:for|updates?|entry|entries)\b| ${VERSION})`,
);
/** A release's commit or a dependency's update: "Widget 1.2.3", "Bump widget to 1.2.3". */
const NAMES_A_VERSION = new RegExp(String.raw`(?:^|\s)${VERSION}|\b(?:version|release|bump)\b`);

/** Holds the project's version and little else. */
const VERSION_FILE = /(?:^|\/)[._]*version_*(?:\.\w+){0,2}$/i;
/** Holds it among other things, such as the dependencies. */
const MANIFEST =
  /(?:^|\/)(?:package(?:-lock)?\.json|pyproject\.toml|setup\.(?:py|cfg)|cargo\.(?:toml|lock)|pom\.xml|gradle\.properties|configure\.ac|meson\.build|cmakelists\.txt|chart\.yaml|__init__\.py|release\.py)$/i;
const RELEASE_NOTES = /(?:^|\/)(?:releases?\/v?\d[^/]*|[^/]*release-?notes)$/i;

/**
 * Whether a change is a version bump, a release commit or release notes, which belong to their
 * branch alone. `paths` is empty where they are unknown. In doubt it is not, so that no fix is hidden.
 *
 * @example
 * isHousekeeping({ title: "Release 1.2.3", paths: [] }); // true
 */
export function isHousekeeping({ title, paths }: { title: string; paths: string[] }): boolean {
  const others = paths.filter((path) => !isNotes(path));
  if (paths.length > 0 && others.length === 0) return true;

  const words = title.slice(0, MAX_TITLE).toLowerCase().replace(DECORATION, "").trim();
  if (SECURITY.test(words)) return false;
  const says = (pattern: RegExp): boolean =>
    pattern.test(words) || pattern.test(words.replace(AREA, ""));
  const isOnlyVersions = paths.length > 0 && others.every((path) => VERSION_FILE.test(path));
  if (isOnlyVersions && NAMES_A_VERSION.test(words) && !/\bfix/.test(words)) return true;
  if (says(NOTES)) return others.every(mayGoWithNotes);
  // In "runc: update to 1.2.3", the area names a dependency.
  return RELEASE.test(words) || (OWN_AREA.test(words) && says(RELEASE));
}

function isNotes(path: string): boolean {
  // XML in a folder `changelog` is a database's migration.
  if (path.endsWith(".xml")) return false;
  return isChangelog(path) || isChangeNote(path) || RELEASE_NOTES.test(path);
}

function mayGoWithNotes(path: string): boolean {
  return isAncillary(path) || VERSION_FILE.test(path) || MANIFEST.test(path) || path === ".mailmap";
}
