/** docs/limits.md lists them. */
export const BACKPORT_LIMITS = {
  /** GitHub lists no more for a pull request. Each costs two writes. */
  commits: 250,
  /** Each costs at least six writes. */
  targets: 30,
  /** Targets past `targets` get a row that says so, up to here. */
  listedTargets: 50,
  /** Pull requests after `--with`. */
  included: 30,
  /** Pull requests in a proof; a longer one is no help. */
  prerequisites: 10,
  /** That they change together. Nobody takes more into a release branch for one fix. */
  prerequisiteFiles: 1000,
  prerequisiteRequests: 40,
  adviceRequests: 150,
};

export const TOO_MANY_TARGETS = `One pull request may have at most ${BACKPORT_LIMITS.targets} targets.`;
