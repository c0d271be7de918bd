import { join, relative } from "node:path";
import { defineConfig, type Plugin } from "vitest/config";

/**
 * Tests name the source, and get what it compiles to. Node then loads and optimizes the library once
 * for many files, where Vite's copy of it would be loaded for each and run at half the speed.
 */
const compiledLibrary: Plugin = {
  name: "compiled-library",
  enforce: "pre",
  async resolveId(source, importer) {
    const found = source.startsWith(".") && (await this.resolve(source, importer));
    const path = found ? relative(import.meta.dirname, found.id) : "";
    if (!/^(src|kernel)[\\/].*\.ts$/.test(path)) return undefined;
    return join(import.meta.dirname, "dist", path.replace(/\.ts$/, ".js"));
  },
};

/** These replace modules or change the process, so each needs the source and a process of its own. */
const ISOLATED = [
  "test/estimate/exact.test.ts",
  "test/kernel/install.test.ts",
  "test/paper/{claims-of-fits,claims-of-studies,reproduction}.test.ts",
  "test/study/run.test.ts",
  "test/support/task.test.ts",
];

/** Whole studies and the manual's programs. They would take `npm test` beyond six minutes. */
const LONG = ["test/studies/quick.test.ts", "test/docs/snippets.test.ts"];

export default defineConfig({
  test: {
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: "100%",
    server: { deps: { external: [/[\\/]dist[\\/](src|kernel)[\\/]/] } },
    projects: [
      {
        extends: true,
        plugins: [compiledLibrary],
        test: {
          name: "compiled",
          include: ["test/**/*.test.ts"],
          exclude: [...ISOLATED, ...LONG],
          isolate: false,
        },
      },
      { extends: true, test: { name: "isolated", include: ISOLATED } },
      { extends: true, plugins: [compiledLibrary], test: { name: "long", include: LONG } },
    ],
  },
});
