/** The parts of tslab's Jupyter module that the session uses. */
import * as jupyter from "tslab/dist/jupyter";

export { JupyterHandlerImpl } from "tslab/dist/jupyter";

/** tslab's `display` writes through this export of its own, so replacing it redirects the output. */
export function redirectDisplay(
  write: (content: Readonly<Record<string, unknown>>, update: boolean) => void,
): void {
  Object.assign(jupyter, { lastWriteDisplayData: write });
}
