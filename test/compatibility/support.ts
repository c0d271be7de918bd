import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../kernel/support";

/** Set IMOP_PACKAGE to a built checkout of the release, to see that the program holds there too. */
export const PACKAGE = process.env.IMOP_PACKAGE ?? root;

/** Lets files in `folder` import "imop". */
export function linkPackage(folder: string): void {
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(PACKAGE, join(folder, "node_modules", "imop"), "junction");
}

/** Copies the built package into `folder` under another version, and gives the copy's command. */
export function commandOfVersion(folder: string, version: string): string {
  const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  cpSync(join(root, "dist"), join(folder, "dist"), { recursive: true });
  symlinkSync(join(root, "node_modules"), join(folder, "node_modules"), "junction");
  writeFileSync(join(folder, "package.json"), JSON.stringify({ ...manifest, version }));
  return join(folder, manifest.bin.imop);
}
