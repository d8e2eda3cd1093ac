import type { Lines } from "../../hunks.js";

/** A line that names one dependency. It reads `before + version + after`, then any comma, then `end`. */
export interface Dependency {
  /** The list that it is in, and its name. */
  key: string;
  before: string;
  /** Empty where the line has none. In a workflow it is the whole ref, with its comment. */
  version: string;
  after: string;
  end: string;
}

export interface Manifest {
  path: RegExp;
  /** A line that starts a list, or ends one. Its group names the list. */
  heading?: RegExp;
  /** The lists that hold dependencies. */
  lists?: RegExp;
  /** With the groups of `Dependency`, `name`, and `ownList` where the line names its list itself. */
  line: RegExp;
  /** Each line is part of a step, so one name can come often, and no line comes or goes alone. */
  hasSteps?: true;
  /** Every entry of a list but the last ends in a comma. */
  hasCommas?: true;
  /** Below 1.0, each minor version is a series of its own. */
  hasZeroSeries?: true;
  /** Names ignore case, and do not tell `-`, `_` and `.` apart. */
  hasLooseNames?: true;
}

const MANIFESTS: Manifest[] = [
  {
    path: /(?:^|\/)go\.mod$/,
    heading: /^(?:(\w+) \(|\))/,
    lists: /^(?:require|replace)$/,
    line: /^(?<before>(?:(?<ownList>require|replace) |[ \t]+)(?<name>[^\s/]\S*(?: v\S+(?= =>))?)(?: => \S+)?(?: (?=v\d))?)(?<version>v\d\S*|)(?<after>.*)$/,
  },
  {
    path: /(?:^|\/)package\.json$/,
    heading: /^[ \t]*(?:"([^"]*)": *\{|\})/,
    lists: /^(?:\w*[dD]ependencies|resolutions|overrides)$/,
    line: /^(?<before>[ \t]*"(?<name>[^"]+)": *"(?:[\^~]|>=)?)(?<version>\d[\w.+-]*(?![\w.+-])|)(?<after>[^"]*"),?$/,
    hasCommas: true,
    hasZeroSeries: true,
  },
  {
    path: /(?:^|\/)(?:requirements[^/]*|requirements\/[^/]*)\.txt$/,
    hasLooseNames: true,
    line: /^(?<before>(?<name>\w[\w.-]*)(?:\[[^\]]*\])? *(?:[=~<>]=|[<>])? *)(?<version>\d[\w.]*|)(?<after>.*)$/,
  },
  {
    path: /(?:^|\/)Cargo\.toml$/,
    hasZeroSeries: true,
    heading: /^\[(.*)\]/,
    lists: /dependencies(?:\.[\w-]+)?$/,
    line: /^(?<before>(?<name>[\w-]+)(?:\.[\w-]+)? *= *(?:\{.*?\bversion *= *"[\^~=]?|"[\^~=]?|(?=\{|true)))(?<version>\d[\w.+-]*|)(?<after>.*)$/,
  },
  {
    path: /^\.github\/(?:workflows\/[^/]+|actions\/.+\/action)\.ya?ml$/,
    line: /^(?<before>[ \t-]*uses: *["']?(?<name>[\w./-]+)@)(?<version>[\w.-]+(?:["']? +# *v?\d[\w.-]*)?)(?<after>.*)$/,
    hasSteps: true,
  },
];

/** No entry is this long, and it bounds the time that a pattern takes. */
const MAX_LINE_LENGTH = 500;

export function manifestAt(path: string): Manifest | undefined {
  return MANIFESTS.find((manifest) => manifest.path.test(path));
}

/** For each line of a file, the dependency that it names, if any. */
export function readDependencies(manifest: Manifest, lines: Lines): (Dependency | undefined)[] {
  let list = "";
  return lines.map((line) => {
    const text = line.replace(/\r?\n$/, "");
    if (text.length > MAX_LINE_LENGTH || text.includes("\r")) return undefined;
    const heading = manifest.heading?.exec(text);
    if (heading) list = heading[1] ?? "";
    const groups = heading ? undefined : manifest.line.exec(text)?.groups;
    if (!groups) return undefined;
    const { ownList = list, name = "", before = "", version = "", after = "" } = groups;
    if (manifest.lists?.test(ownList) === false) return undefined;
    const spelling = manifest.hasLooseNames ? name.toLowerCase().replace(/[-_.]+/g, "-") : name;
    return { key: `${ownList} ${spelling}`, before, version, after, end: line.slice(text.length) };
  });
}

/** Without the comma and the line end, which depend on the place. */
export function textOf({ before, version, after }: Dependency): string {
  return before + version + after;
}
