import type { Content, Publish } from "../protocol/wire";
import type { Session } from "../threads/link";
import type { Compiler } from "../tslab/compiler";
import { completenessOf } from "../tslab/completeness";
import { toFailure } from "./failure";
import { History } from "./history";
import type { NotebookHost } from "./host";

/** A cell such as `fit?`, or `fit??` for more detail. No TypeScript looks like that. */
const QUESTION = /^\s*(?<name>[\p{ID_Continue}$.]+)\?(?<more>\?)?\s*$/u;

/** The content of the reply to each request that needs the compiler or the variables. */
export class Requests implements Session {
  private readonly history = new History();
  private count = 0;

  constructor(
    private readonly compiler: Compiler,
    private readonly host: NotebookHost,
  ) {}

  async answer(type: string, request: Content, publish: Publish): Promise<Content | undefined> {
    try {
      return await this.dispatch(type, request, publish);
    } catch (error) {
      return { status: "error", ...toFailure(error) };
    }
  }

  stop(): void {
    this.host.interrupt();
  }

  private async dispatch(
    type: string,
    request: Content,
    publish: Publish,
  ): Promise<Content | undefined> {
    const code = String(request.code ?? "");
    // Jupyter counts code points, and TypeScript UTF-16 units.
    const cursor = [...code].slice(0, Number(request.cursor_pos ?? Infinity)).join("").length;
    const inCodePoints = (position: number): number => [...code.slice(0, position)].length;
    switch (type) {
      case "execute_request":
        return this.execute(code, request, publish);
      case "complete_request": {
        const { start, end, candidates } = this.compiler.complete(code, cursor);
        const [cursor_start, cursor_end] = [start, end].map(inCodePoints);
        return { status: "ok", matches: candidates, cursor_start, cursor_end, metadata: {} };
      }
      case "inspect_request": {
        const text = this.compiler.help(code, cursor, request.detail_level === 1);
        const data = text ? { "text/plain": text } : {};
        return { status: "ok", found: text !== undefined, data, metadata: {} };
      }
      case "is_complete_request":
        return QUESTION.test(code) ? { status: "complete" } : { ...completenessOf(code) };
      case "history_request":
        return { status: "ok", history: this.history.find(request) };
      case "comm_info_request":
        return { status: "ok", comms: {} };
      case "comm_open":
        // The kernel has no widgets, and a comm without a target must be closed at once.
        publish("comm_close", { comm_id: request.comm_id, data: {} });
        return undefined;
      default:
        return undefined;
    }
  }

  private async execute(code: string, request: Content, publish: Publish): Promise<Content> {
    const silent = request.silent === true;
    const isStored = !silent && request.store_history !== false;
    const execution_count = isStored ? ++this.count : this.count;
    if (!silent) publish("execute_input", { code, execution_count });
    const payload = this.pagesFor(code);
    const cell = { code: payload.length > 0 ? "" : code, count: execution_count };
    const { failure, result } = await this.host.runCell(cell, silent ? undefined : publish);
    if (isStored) this.history.add(execution_count, code, result?.["text/plain"]?.toString());
    if (failure) return { status: "error", execution_count, ...failure };

    const user_expressions: [string, Content][] = [];
    for (const [name, expression] of Object.entries(request.user_expressions ?? {})) {
      user_expressions.push([name, await this.host.runExpression(String(expression))]);
    }
    const expressions = Object.fromEntries(user_expressions);
    return { status: "ok", execution_count, payload, user_expressions: expressions };
  }

  /** The answer to a cell that is a question, for the front end's pager. */
  private pagesFor(code: string): Content[] {
    const { name, more } = QUESTION.exec(code)?.groups ?? {};
    if (!name) return [];
    const text = this.compiler.help(name, name.length - 1, more !== undefined);
    const isKnown = text !== undefined && text !== "any";
    const data = { "text/plain": isKnown ? text : `Nothing is called ${name}.` };
    return [{ source: "page", data, start: 0 }];
  }
}
