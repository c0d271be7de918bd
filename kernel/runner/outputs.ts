import type { Output } from "./notebook";
import type { Bundle, Content, Failure, Message } from "../protocol/wire";

/** Where text is cut into messages, and whether a progress bar left a blank, depend on timing. */
function tidied(outputs: readonly Output[]): Output[] {
  const kept: Output[] = [];
  for (const output of outputs) {
    const last = kept.at(-1);
    if ("data" in output && Object.keys(output.data).length === 0) continue;
    if ("text" in output && last && "text" in last && last.name === output.name) {
      kept[kept.length - 1] = { ...last, text: last.text + output.text };
    } else kept.push(output);
  }
  return kept;
}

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
      outputs.push(output);
    };

    for (const { header, content } of messages) {
      const shown = { data: content.data as Bundle, metadata: (content.metadata ?? {}) as Content };
      const id = (content.transient as { display_id?: string } | undefined)?.display_id;
      switch (header.msg_type) {
        case "stream":
          add({ output_type: "stream", name: String(content.name), text: String(content.text) });
          break;
        case "error":
          add({ output_type: "error", ...(content as Failure) });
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
    return tidied(outputs);
  }
}
