const MIB = 1024 * 1024;

/** docs/limits.md lists those that users meet. The time of one run is the setting RESOLVER_TIMEOUT. */
export const RESOLVER_LIMITS = {
  runsAtOnce: 2,
  /** The job waits for them in turn. */
  filesPerConflict: 10,
  /** Standard output and standard error together. */
  printedBytes: MIB,
  /** Twice the largest file that the resolver gets. */
  resultBytes: 4 * MIB,
  rememberedAnswers: 2000,
  rememberedBytes: 32 * MIB,
  /** A failure may come from an outage of the resolver's service, so it is not kept for good. */
  failureMs: 60 * 60_000,
};
