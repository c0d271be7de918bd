import { createRequire } from "node:module";
import { type Content, PROTOCOL_VERSION } from "./wire";

function versionOf(name: string, from: string): string {
  return createRequire(from)(`${name}/package.json`).version;
}

export function kernelInfo(): Content {
  return {
    status: "ok",
    protocol_version: PROTOCOL_VERSION,
    implementation: "imop",
    implementation_version: versionOf("imop", __filename),
    banner: "TypeScript with imop",
    help_links: [],
    language_info: {
      name: "typescript",
      version: versionOf("@tslab/typescript-for-tslab", require.resolve("tslab")),
      mimetype: "text/typescript",
      file_extension: ".ts",
      // JupyterLab reads `mode`, and the classic Notebook the other two.
      codemirror_mode: { mode: "typescript", name: "javascript", typescript: true },
    },
  };
}
