import type { Output } from "./notebook";
import type { Bundle, Content, Message } from "../protocol/wire";

/** Builds cells' outputs from the kernel's messages, as a front end does. */
export class OutputCollector {
  /** The outputs that carry each display id. A later cell may update them. */
  private readonly displays = new Map<string, { data: Bundle; metadata: Content }[]>();

  collect(messages: readonly Message[]): Output[] {
    const outputs: Output[] = [];
    let clearPending = false;
    const add = (output: Output): void => {
      if (clearPending) outputs.length = 0;
      clearPending = false;
      const last = outputs.at(-1);
      // Where a stream is cut into messages depends on timing, so the pieces are joined.
      if (output.output_type === "stream" && last?.output_type === "stream") {
        if (last.name === output.name) {
          outputs[outputs.length - 1] = { ...last, text: last.text + output.text };
          return;
        }
      }
      outputs.push(output);
    };

    for (const { header, content } of messages) {
      const shown = { data: content.data as Bundle, metadata: (content.metadata ?? {}) as Content };
      const id = (content.transient as { display_id?: string } | undefined)?.display_id;
      switch (header.msg_type) {
        case "stream":
          add({ output_type: "stream", name: String(content.name), text: String(content.text) });
          break;
        case "execute_result":
          add({
            output_type: "execute_result",
            execution_count: Number(content.execution_count),
            ...shown,
          });
          break;
        case "display_data": {
          const output = { output_type: "display_data" as const, ...shown };
          if (id) this.displays.set(id, [...(this.displays.get(id) ?? []), output]);
          add(output);
          break;
        }
        case "update_display_data":
          for (const output of this.displays.get(id ?? "") ?? []) Object.assign(output, shown);
          break;
        case "clear_output":
          if (content.wait) clearPending = true;
          else outputs.length = 0;
      }
    }
    return outputs.filter((output) => !("data" in output) || Object.keys(output.data).length > 0);
  }
}
