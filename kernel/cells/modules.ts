import { dirname, resolve } from "node:path";
import type { CompiledCell } from "../tslab/compiler";
import type { Watch } from "./checkpoints";
import { loadWithNode, requireIn } from "./node-modules";
import { rememberSource } from "./places";
import { type Scope, translate, type Translation } from "./translate";

/** What `import()` gives for a CommonJS module: its members, and the whole as `default`. */
function asNamespace(loaded: unknown): unknown {
  const members = Object(loaded);
  return members.__esModule ? loaded : { ...members, default: loaded };
}

/** Runs translated code, once all that it imports is loaded. */
export class Modules {
  /** The compiled files by path. The compiler gives each once, even if that cell never runs. */
  private readonly files = new Map<string, Translation>();
  /** Those that have run, or are running. */
  private readonly instances = new Map<string, { exports: object; done: boolean }>();

  constructor(private readonly watch: Watch) {}

  update(files: CompiledCell["files"]): void {
    for (const { path, data } of files) {
      const translation = translate(data, resolve(path));
      const label = resolve(dirname(path), translation.sourceName);
      rememberSource(resolve(path), { label, lineAt: translation.lineAt });
      this.files.set(resolve(path), translation);
      this.instances.delete(resolve(path));
    }
  }

  /** A file that was cut off halfway runs again when it is next imported. */
  forgetUnfinished(): void {
    for (const [path, { done }] of this.instances) if (!done) this.instances.delete(path);
  }

  async run(
    code: Translation,
    folder: string,
    own: Pick<Scope, "exports" | "share" | "file">,
  ): Promise<void> {
    const check = this.watch();
    const loaded = new Map<string, unknown>();
    for (const name of code.imports) loaded.set(name, check(await this.load(name, folder)));
    const fallback = requireIn(folder);
    const require = (name: string): unknown => {
      if (loaded.has(name)) return loaded.get(name);
      return this.instances.get(this.fileFor(name, folder) ?? "")?.exports ?? fallback(name);
    };
    await code.run({
      ...own,
      require: Object.assign(require, fallback),
      import: async (name) => asNamespace(await this.load(String(name), folder)),
      watch: this.watch,
    });
  }

  private fileFor(specifier: string, folder: string): string | undefined {
    if (!specifier.startsWith(".")) return undefined;
    const endings = ["", ".js", "/index.js"];
    return endings.map((end) => resolve(folder, specifier + end)).find((p) => this.files.has(p));
  }

  private async load(specifier: string, folder: string): Promise<unknown> {
    const path = this.fileFor(specifier, folder);
    const code = path && this.files.get(path);
    if (!code) return loadWithNode(specifier, folder);
    const known = this.instances.get(path);
    if (known) return known.exports;
    const module = { exports: {}, done: false };
    this.instances.set(path, module);
    const file = { module, path, folder: dirname(path) };
    try {
      await this.run(code, file.folder, { exports: module.exports, file });
    } catch (error) {
      this.instances.delete(path);
      throw error;
    }
    module.done = true;
    return module.exports;
  }
}
