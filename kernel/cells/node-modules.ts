// Loads packages, and files that the compiler leaves alone, with Node's own loaders.
import Module, { createRequire, isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { lendTensors } from "../../src/nearest/backends/engines";
import { findPackage, isLent, packageNameOf, TENSORS } from "../packages";

/** The parts of Node's CommonJS loader that have no public form in Node 20. */
interface Loader {
  new (path: string): { exports: unknown; _compile(code: string, path: string): void };
  _resolveFilename(request: string, parent: Module | undefined, ...rest: unknown[]): string;
}

const loader = Module as unknown as Loader;

/** Makes `require` give the lent packages, in cells and in all that they load. */
export function lendModules(): void {
  const resolve = loader._resolveFilename.bind(loader);
  loader._resolveFilename = (request, parent, ...rest) => {
    const name = packageNameOf(request);
    const folder = parent?.filename ? dirname(parent.filename) : process.cwd();
    return resolve(request, name && isLent(name, folder) ? module : parent, ...rest);
  };
}

/** Once Node has looked for a package in vain, it misreads that package for good. */
function checkInstalled(specifier: string, folder: string): void {
  const name = packageNameOf(specifier);
  if (!name || isBuiltin(specifier) || isLent(name, folder) || findPackage(name, folder)) return;
  const message = `Cannot find module '${specifier}'. Install it with: npm install ${name}`;
  throw Object.assign(new Error(message), { code: "MODULE_NOT_FOUND" });
}

/** `require`, as a file in `folder` has it. */
export function requireIn(folder: string): NodeJS.Require {
  const load = createRequire(join(folder, "cell.js"));
  const checked = (specifier: string): unknown => {
    checkInstalled(specifier, folder);
    return load(specifier);
  };
  return Object.assign(checked, load);
}

/** `import()`, as a file in `folder` has it. */
function importIn(folder: string): (specifier: string) => Promise<object> {
  const path = join(folder, "cell.js");
  const importer = new loader(path);
  importer._compile("module.exports = (specifier) => import(specifier);", path);
  return importer.exports as ReturnType<typeof importIn>;
}

/** What `require` would give, even for an ES module that `require` refuses. */
export async function loadWithNode(specifier: string, folder: string): Promise<unknown> {
  if (packageNameOf(specifier) === TENSORS && isLent(TENSORS, folder)) await lendTensors();
  const load = requireIn(folder);
  try {
    return load(specifier);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const hasAwait = code === "ERR_REQUIRE_ASYNC_MODULE";
    const isUrl = /^(file|data):/.test(specifier);
    if (!hasAwait && !isUrl && code !== "ERR_PACKAGE_PATH_NOT_EXPORTED") throw error;
    const address = hasAwait ? pathToFileURL(load.resolve(specifier)).href : specifier;
    const namespace = await importIn(folder)(address);
    // A copy would miss the module's later assignments to what it exports.
    return new Proxy(namespace, {
      get: (members, name) => name === "__esModule" || Reflect.get(members, name),
    });
  }
}
