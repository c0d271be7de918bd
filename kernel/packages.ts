// The packages that a notebook in any folder can import, as if they were installed there.
import { existsSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { packageRoot } from "./paths";

export const TENSORS = "@tensorflow/tfjs-core";

/** Always the kernel's own copies, since only those can show things in a cell. */
const KERNELS_OWN = ["imop", "tslab"];

/** Lent where the notebook has no copy of its own. */
export const SHIPPED: readonly string[] = [TENSORS, "highs", "ml-matrix", "vega", "vega-lite"];

/** The package in a specifier such as "imop/paper". Undefined for paths and `node:` modules. */
export function packageNameOf(specifier: string): string | undefined {
  return /^(@[^/]+\/)?[^./#\\:][^/\\:]*(?=\/|$)/.exec(specifier)?.[0];
}

/** Where code in `folder` finds a package. Unlike Node, this does not remember a failure. */
export function findPackage(name: string, folder: string): string | undefined {
  const found = createRequire(join(folder, "any.js"))
    .resolve.paths(name)
    ?.map((modules) => join(modules, name))
    .find((path) => existsSync(path));
  return found && realpathSync(found);
}

/** Whether code in `folder` gets this package from the kernel. */
export function isLent(name: string, folder: string): boolean {
  if (KERNELS_OWN.includes(name)) return true;
  if (!SHIPPED.includes(name)) return false;
  const own = findPackage(name, folder);
  return own === undefined || own === findPackage(name, packageRoot);
}
