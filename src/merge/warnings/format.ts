/** How a file marks its sections: by headings, `[brackets]`, indented keys or definitions. */
export type Format = "markdown" | "text" | "changelog" | "ini" | "data" | "code";

const CHANGELOG_NAME = String.raw`\d*[-_.]?(?:change[-_]?logs?|changes|news|history|unreleased|releases?[-_]?notes|releases|whats-?new)`;
const CHANGELOG = new RegExp(
  `(?:^|/)(?:${[
    String.raw`${CHANGELOG_NAME}(?:[-_]v?[\d.]+)?`,
    String.raw`${CHANGELOG_NAME}[-_./][^/]*(?:/[^/]+)?\.(?:md|rst|a(?:scii)?doc)`,
    // Programs read text files too, so one that is not named as a log needs a version or a number.
    String.raw`${CHANGELOG_NAME}(?:[-_./](?:[^/]*/)?v?\d[^/]*)?\.txt`,
    String.raw`(?:${CHANGELOG_NAME}|release)\.(?:md|mdx|markdown|rst|a(?:scii)?doc|rdoc)`,
  ].join("|")})$`,
  "i",
);

const FORMATS: [RegExp, Format][] = [
  [/\.(?:md|mdx|markdown)$/i, "markdown"],
  [
    /\.(?:toml|ini|cfg|conf|properties|env|service|editorconfig|gitmodules)$|(?:requirements|constraints)[^.]*\.(?:txt|in)$/i,
    "ini",
  ],
  [/\.(?:ya?ml|json[c5]?|xml|\w+proj|props|lock|mod|sum|mk)$|(?:^|\/)Makefile$/i, "data"],
  [/(?<!CMakeLists)\.(?:rst|txt|a(?:scii)?doc|rdoc)$|(?:^|\/)README$/i, "text"],
];

/** Only prose counts: `history.py` is a program, and `db/changelog.xml` a migration. */
export function isChangelog(path: string): boolean {
  return CHANGELOG.test(path);
}

export function formatOf(path: string): Format {
  const format = FORMATS.find(([pattern]) => pattern.test(path))?.[1];
  return format !== "markdown" && isChangelog(path) ? "changelog" : (format ?? "code");
}

export function isProse(format: Format): boolean {
  return format === "markdown" || format === "text" || format === "changelog";
}
