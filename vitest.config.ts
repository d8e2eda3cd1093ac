import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Generous, because tests start real git and real servers; no test asserts on time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
