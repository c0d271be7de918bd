import { randomUUID } from "node:crypto";
import type { Bundle, Content } from "../protocol/wire";

/** Sends a message to every front end, as part of one request's output. */
export type Publish = (type: string, content: Content) => void;

export type StreamName = "stdout" | "stderr";

const MILLISECONDS_BETWEEN_WRITES = 50;
/** Beyond this, sending a cell's outputs twice costs more than a blank output left in it. */
const MOST_CHARACTERS_REPLAYED = 4_000_000;

/** The output area of one cell: keeps its messages in order and few. */
export class CellOutput {
  private text = "";
  private stream: StreamName = "stdout";
  private lastFlush = 0;
  private timer?: NodeJS.Timeout;
  private history?: [type: string, content: Content][] = [];
  private historySize = 0;
  /** The id of the passing display, while that is the last output. */
  private passingId?: string;
  private passing: "never" | "shown" | "hidden" = "never";

  constructor(private readonly publish: Publish) {}

  /** Gathers text, because Jupyter drops output that comes in over 1,000 messages a second. */
  write(stream: StreamName, text: string): void {
    if (stream !== this.stream) this.flush();
    this.stream = stream;
    this.text += text;
    // No timer fires during a busy loop, so the clock is read too.
    if (performance.now() - this.lastFlush > MILLISECONDS_BETWEEN_WRITES) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), MILLISECONDS_BETWEEN_WRITES);
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.text === "") return;
    const content = { name: this.stream, text: this.text };
    this.text = "";
    this.lastFlush = performance.now();
    this.record("stream", content);
  }

  send(type: string, content: Content): void {
    this.flush();
    this.record(type, content);
  }

  /** Shows something at the end of the output for now, in place of what was so shown before. */
  showPassing(data: Bundle): void {
    const type = this.passingId ? "update_display_data" : "display_data";
    this.passingId ??= randomUUID();
    this.passing = "shown";
    this.publish(type, { data, metadata: {}, transient: { display_id: this.passingId } });
  }

  hidePassing(): void {
    if (this.passing !== "shown") return;
    this.showPassing({});
    this.passing = "hidden";
  }

  /**
   * Removes the blanks that passing displays leave. The protocol cannot delete one output,
   * so all are cleared and the lasting ones sent again.
   */
  finish(): void {
    this.flush();
    this.hidePassing();
    if (this.passing !== "never" && this.history) {
      this.publish("clear_output", { wait: this.history.length > 0 });
      for (const [type, content] of this.history) this.publish(type, content);
    }
    this.passingId = undefined;
    this.history = undefined;
  }

  private record(type: string, content: Content): void {
    this.hidePassing();
    this.passingId = undefined;
    this.publish(type, content);
    if (!this.history) return;
    // A copy, since the cell may go on to change a chart that it has shown.
    const json = JSON.stringify(content);
    this.historySize += json.length;
    if (this.historySize > MOST_CHARACTERS_REPLAYED) this.history = undefined;
    else this.history.push([type, JSON.parse(json)]);
  }
}
