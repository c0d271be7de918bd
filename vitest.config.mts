import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** With no earlier run to go by, short files go last. The quick studies' file is short and slow. */
class StudiesFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const rank = ({ moduleId }: TestSpecification) => Number(!moduleId.endsWith("quick.test.ts"));
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: "100%",
    sequence: { sequencer: StudiesFirst },
    // The studies import the compiled library, which Node must load as it is.
    server: { deps: { external: [/[\\/]dist[\\/]src[\\/]/] } },
  },
});
