// How the compiler finds the types of what a cell imports.
import { isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import type { ProgramHost, BuilderProgram } from "@tslab/typescript-for-tslab";
import { findPackage, isLent, SHIPPED } from "../packages";
import { packageRoot } from "../paths";
import { ARRAY_METHODS } from "./array-methods";
import { requireAsTslab, ts } from "./typescript";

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
 * Shows the compiler the lent packages' types and Node's in `folder`/node_modules. tslab has no
 * option for that, but reads every file through `ts.sys`.
 */
export function lendTypes(folder: string): void {
  const modules = slashed(join(folder, "node_modules"));
  const [library, types] = [`${modules}/imop`, `${modules}/@types`];
  // tslab's own copy of Node's types is one that its compiler is old enough to read.
  const nodeTypes = slashed(dirname(requireAsTslab.resolve("@types/node/package.json")));
  const dependencies = slashed(dirname(dirname(require.resolve("tslab/package.json"))));
  const shipped = SHIPPED.filter((name) => isLent(name, folder));
  // Vega's types are in a package of their own, which a variable's type must be able to name.
  if (shipped.includes("vega")) shipped.push("vega-typings");
  const lent = new Map([[library, slashed(packageRoot)]]);
  for (const name of shipped) {
    lent.set(`${modules}/${name}`, slashed(findPackage(name, packageRoot) ?? name));
  }
  const mounts = [
    // A lent package sees the kernel's dependencies, but the other lent ones where a cell does.
    ...[...lent.keys()].flatMap((path) => [
      ...shipped.map((name) => [`${path}/node_modules/${name}`, `${dependencies}/.nothing`]),
      [`${path}/node_modules`, dependencies],
    ]),
    ...lent,
    [`${types}/node`, nodeTypes],
  ];
  const isMadeUp = (path: string): boolean => [...lent.keys()].some((to) => isWithin(path, to));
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
      if (path.endsWith("/lib.es2023.array.d.ts")) return text + ARRAY_METHODS;
      return text && isWithin(path, `${library}/dist`) ? withAllTypesNamed(text) : text;
    },
    // A lent package stays at its made-up path, so that its types are named "imop/...".
    realpath: (path) => (isMadeUp(path) ? path : (disk.realpath?.(actual(path)) ?? path)),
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

/**
 * Parts of a compiler host that look again for a module that was missing, which may have been
 * installed since. They also read a package's `exports`, where tslab's older rules find no types.
 */
export function resolvingAfresh(): Partial<ProgramHost<BuilderProgram>> {
  const incomplete = new Set<string>();
  return {
    hasInvalidatedResolutions: (path) => incomplete.has(path),
    resolveModuleNameLiterals(this: ProgramHost<BuilderProgram>, names, file, _project, options) {
      const modern = { ...options, moduleResolution: ts.ModuleResolutionKind.Bundler };
      incomplete.delete(file);
      return names.map(({ text }) => {
        // Node's types declare these, and looking for them on disk would slow every start.
        if (isBuiltin(text)) return { resolvedModule: undefined };
        const older = ts.resolveModuleName(text, file, options, this);
        if (older.resolvedModule?.extension.endsWith("ts")) return older;
        const newer = ts.resolveModuleName(text, file, modern, this);
        if (!newer.resolvedModule && !file.includes("/node_modules/")) incomplete.add(file);
        return newer.resolvedModule ? newer : older;
      });
    },
  };
}
