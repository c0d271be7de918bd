import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { join } from "node:path";
import { expect } from "vitest";

const root = join(__dirname, "..", "..");
export const [MODEL, DECISIONS] = ["json", "csv"].map((ending) =>
  join(root, "notebooks", "data", `two-goals.${ending}`),
);

export interface Outcome {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export function finished(child: ChildProcessWithoutNullStreams): Promise<Outcome> {
  let [stdout, stderr] = ["", ""];
  child.stdout.setEncoding("utf8").on("data", (text) => (stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (stderr += text));
  return new Promise((resolve) =>
    child.on("close", (status) => resolve({ status, stdout, stderr })),
  );
}

/** The built command, run in `folder`, which is also all that it knows of Jupyter. */
export function commandIn(folder: string) {
  const env = { ...process.env, JUPYTER_DATA_DIR: join(folder, "jupyter"), JUPYTER_PATH: "" };
  const start = (words: string[], nodeFlags: string[] = []) =>
    spawn(process.execPath, [...nodeFlags, join(root, "dist/src/cli/main.js"), ...words], {
      cwd: folder,
      env,
    });
  const imop = (...words: string[]) => finished(start(words));
  const json = async (...words: string[]) => {
    const { status, stdout, stderr } = await imop(...words, "--json");
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  };
  /** The message of a run that must end with status 2, no answer and no stack trace. */
  const refused = async (...words: string[]) => {
    const { status, stdout, stderr } = await imop(...words);
    expect({ status, stdout }, stderr).toEqual({ status: 2, stdout: "" });
    expect(stderr).not.toMatch(/^\s+at /m);
    return stderr;
  };
  return { start, imop, json, refused };
}
