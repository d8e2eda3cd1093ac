export const VOUCHING = "auto_merge: squash\nclean_label: clean\n";

export function armed(config = "", settings = {}) {
  return { config: VOUCHING + config, settings: { autoMergeAllowed: true, ...settings } };
}

export function checkOf({ repo, headSha }, name = "Backport review", commit = headSha) {
  return repo.checkRuns.findLast((run) => run.name === name && run.headSha === commit);
}

/** The ways in which the bot vouches for the pull request now. */
export function wordsFor(pull) {
  return [
    (pull.autoMerge || pull.queueEntry) && "auto-merge",
    pull.labels.includes("clean") && "label",
    checkOf(pull)?.conclusion === "success" && "check",
  ].filter(Boolean);
}

export const EVERY_WORD = ["auto-merge", "label", "check"];
