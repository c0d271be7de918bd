import { installKernel, KERNELSPEC } from "../../kernel/install";
import type { Terminal } from "./terminal";

export async function install(
  terminal: Terminal,
  flags: { readonly prefix?: string; readonly json?: boolean },
): Promise<void> {
  const folder = await installKernel({ prefix: flags.prefix });
  if (flags.json) return terminal.printJson({ name: KERNELSPEC.name, folder });
  terminal.print(`Installed the kernel in ${folder}`);
  terminal.print(`Choose "${KERNELSPEC.display_name}" in Jupyter or VS Code.`);
}
