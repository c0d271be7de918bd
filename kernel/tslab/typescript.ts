import { createRequire } from "node:module";
import type * as TypeScript from "@tslab/typescript-for-tslab";

/** Finds packages as tslab does, wherever the package manager has put them. */
export const requireAsTslab: NodeJS.Require = createRequire(require.resolve("tslab"));

/** The very compiler that tslab uses. */
export const ts: typeof TypeScript = requireAsTslab("@tslab/typescript-for-tslab");
