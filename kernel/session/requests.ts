import { JupyterHandlerImpl } from "../tslab/jupyter";
import type { Publish } from "./cell-output";
import type { Evaluator } from "../tslab/evaluator";
import type { NotebookHost } from "./host";
import { ts } from "../tslab/typescript";
import type { Content } from "../protocol/wire";

/** The content of the reply to each kind of request. */
export class Requests {
  private readonly tslab: JupyterHandlerImpl;
  private count = 0;

  constructor(
    evaluator: Evaluator,
    private readonly host: NotebookHost,
  ) {
    this.tslab = new JupyterHandlerImpl(evaluator.executor, false);
  }

  /** Undefined for a message that gets no reply. */
  async answer(type: string, request: Content, publish: Publish): Promise<Content | undefined> {
    const code = String(request.code ?? "");
    // Jupyter counts code points, and TypeScript UTF-16 units.
    const cursor_pos = [...code].slice(0, Number(request.cursor_pos ?? 0)).join("").length;
    const inCodePoints = (position: number): number => [...code.slice(0, position)].length;
    switch (type) {
      case "execute_request":
        return this.execute(code, request, publish);
      case "kernel_info_request":
        return this.describe();
      case "complete_request": {
        const reply = this.tslab.handleComplete({ code, cursor_pos });
        const [start, end] = [reply.cursor_start, reply.cursor_end].map(inCodePoints);
        return { ...reply, cursor_start: start, cursor_end: end };
      }
      case "inspect_request":
        return { ...this.tslab.handleInspect({ code, cursor_pos, detail_level: 0 }) };
      case "is_complete_request":
        return { ...this.tslab.handleIsComplete({ code }) };
      case "comm_info_request":
        return { status: "ok", comms: {} };
      case "history_request":
        return { status: "ok", history: [] };
      case "interrupt_request":
        this.host.interrupt();
        return { status: "ok" };
      case "shutdown_request":
        this.host.interrupt();
        return { status: "ok", restart: request.restart === true };
      default:
        return undefined;
    }
  }

  /** The reply for a cell that is skipped because one before it failed. */
  skipped(): Content {
    return { status: "aborted", execution_count: this.count };
  }

  private describe(): Content {
    const reply = this.tslab.handleKernel();
    const language_info = { ...reply.language_info, version: ts.version };
    return { ...reply, status: "ok", language_info, banner: "TypeScript with imop" };
  }

  private async execute(code: string, request: Content, publish: Publish): Promise<Content> {
    const silent = request.silent === true;
    if (!silent && request.store_history !== false) this.count++;
    const execution_count = this.count;
    if (!silent) publish("execute_input", { code, execution_count });
    const failure = await this.host.runCell(code, this.count, silent ? () => undefined : publish);
    return failure
      ? { status: "error", execution_count, ...failure }
      : { status: "ok", execution_count, payload: [], user_expressions: {} };
  }
}
