import { randomUUID } from "node:crypto";
import type { Bundle, Content, Publish } from "../protocol/wire";

export type StreamName = "stdout" | "stderr";

/** The output area of one cell: lasting outputs, and one passing display such as a progress bar. */
export class CellOutput {
  private hasLasting = false;
  private passingId?: string;
  private isPassingShown = false;

  constructor(private readonly publish: Publish) {}

  write(stream: StreamName, text: string): void {
    if (text !== "") this.send("stream", { name: stream, text });
  }

  send(type: string, content: Content): void {
    if (!this.hasLasting) this.hidePassing();
    this.publish(type, content);
    this.hasLasting = true;
  }

  clear(): void {
    this.publish("clear_output", { wait: false });
    this.hasLasting = this.isPassingShown = false;
    this.passingId = undefined;
  }

  /** Shows something for now, in place of what was so shown before. */
  showPassing(data: Bundle): void {
    const type = this.passingId ? "update_display_data" : "display_data";
    this.passingId ??= randomUUID();
    this.isPassingShown = true;
    this.publish(type, { data, metadata: {}, transient: { display_id: this.passingId } });
  }

  /**
   * The protocol cannot delete one output among others, so there the display is left blank.
   * Clearing all and sending the others again would print them twice in a console.
   */
  hidePassing(): void {
    if (!this.isPassingShown) return;
    if (this.hasLasting) this.showPassing({});
    else this.clear();
    this.isPassingShown = false;
  }
}
