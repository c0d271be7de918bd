import { dirname, join } from "node:path";

/** The folder with this package's package.json. */
export const packageRoot: string = dirname(require.resolve("imop/package.json"));

/** The script that starts a kernel. */
export const kernelScript: string = join(packageRoot, "dist", "kernel", "main.js");
