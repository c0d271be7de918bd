// tslab's module loads the converter, which must find the stand-in for TypeScript.
import "./converter";
import * as jupyter from "tslab/dist/jupyter";

/** tslab's `display` writes through this export of its own, so replacing it redirects the output. */
export function redirectDisplay(
  write: (content: Readonly<Record<string, unknown>>, update: boolean) => void,
): void {
  Object.assign(jupyter, { lastWriteDisplayData: write });
}
