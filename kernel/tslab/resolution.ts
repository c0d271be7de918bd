// Lets a notebook in any folder import this package, as if it were installed there.
import Module from "node:module";
import { dirname, join } from "node:path";
import { packageRoot } from "../paths";
import { requireAsTslab, ts } from "./typescript";

/** Makes `require("imop")` give the kernel's own copy, which is the one that knows the host. */
export function lendModules(): void {
  // Node 20 has no public hook for `require`.
  const loader = Module as unknown as {
    _resolveFilename(request: string, parent: unknown, ...rest: unknown[]): string;
  };
  const resolve = loader._resolveFilename.bind(loader);
  loader._resolveFilename = (request, parent, ...rest) =>
    resolve(request, /^imop(\/|$)/.test(request) ? module : parent, ...rest);
}

function slashed(path: string): string {
  return path.replaceAll("\\", "/");
}

function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(`${folder}/`);
}

/**
 * A cell's variables reach the next cell as declarations, so each of their types must have a name.
 * Without its closing `export {}`, a declaration file exports its private types too.
 */
function withAllTypesNamed(declarations: string): string {
  return declarations.replace(/(?<=\n)export \{\};\s*$/, "");
}

/**
 * Shows the compiler this package's types and Node's in `folder`/node_modules. tslab has no
 * option for that, but reads every file through `ts.sys`.
 */
export function lendTypes(folder: string): void {
  const modules = slashed(join(folder, "node_modules"));
  const [library, types] = [`${modules}/imop`, `${modules}/@types`];
  // tslab's own copy of Node's types is one that its compiler is old enough to read.
  const nodeTypes = slashed(dirname(requireAsTslab.resolve("@types/node/package.json")));
  const mounts = [
    [`${library}/node_modules`, slashed(dirname(dirname(require.resolve("tslab/package.json"))))],
    [library, slashed(packageRoot)],
    [`${types}/node`, nodeTypes],
  ];
  const actual = (path: string): string => {
    const mount = mounts.find(([from]) => isWithin(path, from));
    return mount ? mount[1] + path.slice(mount[0].length) : path;
  };

  const disk = { ...ts.sys };
  const unwatched = { close: (): void => undefined };
  Object.assign(ts.sys, {
    fileExists: (path) => disk.fileExists(actual(path)),
    directoryExists: (path) => path === types || disk.directoryExists(actual(path)),
    readFile: (path, encoding) => {
      const text = disk.readFile(actual(path), encoding);
      return text && isWithin(path, `${library}/dist`) ? withAllTypesNamed(text) : text;
    },
    // The library stays at its made-up path, so that its types are named "imop/...".
    realpath: (path) => (isWithin(path, library) ? path : (disk.realpath?.(actual(path)) ?? path)),
    // Every @types package above the folder would be loaded unasked. Imports still find them.
    getDirectories: (path) => {
      if (path === types) return ["node"];
      return path.endsWith("/@types") ? [] : disk.getDirectories(actual(path));
    },
    watchFile: (path, ...rest) =>
      path.includes("/node_modules/") ? unwatched : (disk.watchFile?.(path, ...rest) ?? unwatched),
    // Watching would walk the whole tree below the notebook, which may be a home folder.
    watchDirectory: () => unwatched,
  } satisfies Partial<typeof ts.sys>);
}
