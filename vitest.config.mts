import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: "100%",
    // The studies import the compiled library, which Node must load as it is.
    server: { deps: { external: [/[\\/]dist[\\/]src[\\/]/] } },
  },
});
