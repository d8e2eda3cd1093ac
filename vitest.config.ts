import { existsSync, readFileSync, statfsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

/** Each of these gets a process of its own, as it replaces a module or the HTTP client for good. */
const ISOLATED = ["app/ghe-com", "github/api", "queue/file-sync"].map(
  (name) => `test/${name}.test.ts`,
);

/** The tests write many small files and sync them, which costs far less in memory. */
function memoryFolder(): { TMPDIR?: string } {
  const shm = existsSync("/dev/shm") && statfsSync("/dev/shm");
  const isMounted = shm && !/ \/dev\/shm .*noexec/.test(readFileSync("/proc/mounts", "utf8"));
  return isMounted && shm.bavail * shm.bsize > 4 * 2 ** 30 ? { TMPDIR: "/dev/shm" } : {};
}

const common = {
  // Generous, because tests start real git and real servers; no test asserts on time.
  testTimeout: 120_000,
  hookTimeout: 120_000,
  // Each start of git copies the worker's page tables. On Linux, huge pages keep them small.
  env: { GLIBC_TUNABLES: "glibc.malloc.hugetlb=1", ...memoryFolder() },
};

// Loading the bot and GitHub's schemas takes longer than most files do, so the rest share that.
const shared = { include: ["test/**/*.test.ts"], exclude: ISOLATED, isolate: false };

export default defineConfig({
  test: {
    // One more than there are cores, since many tests wait out a pause or a lock.
    maxWorkers: Math.min(availableParallelism() + 1, 8),
    globalSetup: "test/support/compile.ts",
    projects: [
      { test: { name: "shared", ...common, ...shared } },
      { test: { name: "isolated", ...common, include: ISOLATED } },
    ],
  },
});
