/** docs/limits.md gives the reasons. */
export const BACKPORT_LIMITS = {
  commits: 250,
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
