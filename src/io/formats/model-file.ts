import { defineModel } from "../../model/define";
import type { Model } from "../../model/spec";
import { InputError } from "../../support/errors";
import { runTask } from "../../support/task";
import { parseJson } from "./json";
import type { TextOptions } from "../options";
import { readText } from "../files/text";

/** Reads a model from a JSON file and checks it as `defineModel` does. */
export function readModel(path: string, options: TextOptions = {}): Promise<Model> {
  return runTask("Reading", options, async (task) => {
    // One Unicode form, so that a name matches itself and its column.
    const text = (await readText(path, options, task)).normalize("NFC");
    if (/^\s*[\p{L}\p{N}"][^\r\n{]*[,;\t]/u.test(text.slice(0, 1000))) {
      throw new InputError(
        `${path} looks like a table, not a model in JSON. Check the order of the files.`,
      );
    }
    const values = await parseJson(text, path, "model", task);
    if (values.length === 0) {
      throw new InputError(
        `${path} is empty. A model is a JSON object with "variables" and "objectives".`,
      );
    }
    try {
      return defineModel(values[0] as Model);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`${path}: ${error.message}`, { cause: error });
    }
  });
}
