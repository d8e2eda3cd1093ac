/** Text, pictures and data. A name with no dot, or one such as `123.bugfix`, is a changelog's fragment. */
const NOT_CODE =
  /\.(?:md|mdx|markdown|rst|a(?:scii)?doc|txt|text|tex|texi|pod|rdoc|org|s?gml|xml|[1-9]|pot?|png|jpe?g|gif|svg|webp|ico|pdf|dot|ipynb|csv|ya?ml|json|toml)$|(?:^|\/)(?:\.?[^./]+|[+\d][^/]*\.[a-z]{3,}(?<!\.sql|\.html))$/i;
const PROSE = /\.(?:md|mdx|markdown|rst|a(?:scii)?doc)$/i;
const WELL_KNOWN_DOC = /(?:^|\/)(?:readme|authors|contributors)(?:\.txt)?$/i;
/** Only what is not code counts in such folders: `news/views.py` and `docs/render.go` are programs. */
const DOCS_FOLDER = /(?:^|\/)[._]*(?:docs?|documentation|testing)(?:_*|\.d)\//i;
const CHANGELOG =
  /(?:^|\/)[._]*(?:change(?:logs?|s|sets?)|news(?:fragments)?|release[-_]?notes)(?:_*|\.d)\/|(?:^|\/)(?:change(?:log|s)|news|history|unreleased|release[-_]?notes)(?:\.(?:txt|md|rst|adoc))?$/i;
/** Deeper down, `test` is as often a library, such as `django/test`. */
const TESTS_FOLDER =
  /(?:^|\/)(?:tests|__tests__|testdata|__snapshots__)\/|^(?:packages\/[^/]+\/)?test\/|(?:^|\/)src\/test\/(?:java|kotlin|scala|resources)\//i;
const TEST_NAME =
  /(?:[._-]tests?|(?:^|\/)(?:tests|conftest)|[a-z]Tests?)\.\w+$|\.spec\.[cm]?[jt]sx?$|_spec\.(?:rb|lua)$|(?:^|\/)test[_-][^/]*$/;

/** Tests, docs and changelogs accompany a fix. A branch that has only those does not have the fix. */
export function isAncillary(path: string): boolean {
  const isDoc = [PROSE, WELL_KNOWN_DOC, DOCS_FOLDER, CHANGELOG].some((kind) => kind.test(path));
  return (isDoc && NOT_CODE.test(path)) || isTest(path);
}

export function isTest(path: string): boolean {
  return TESTS_FOLDER.test(path) || TEST_NAME.test(path);
}

export function isCiSetting(path: string): boolean {
  return /^\.(?:github\/workflows\/|circleci\/|(?:travis|gitlab-ci|cirrus)\.yml$)/.test(path);
}

export function isChangelog(path: string): boolean {
  return CHANGELOG.test(path) && NOT_CODE.test(path);
}

/** What a change stands or falls with: all of it, if it is only tests and docs. */
export function essential<T extends { path: string }>(files: T[]): T[] {
  const others = files.filter(({ path }) => !isAncillary(path));
  return others.length > 0 ? others : files;
}
