import { createHash } from "node:crypto";
import { endianness } from "node:os";
import type { Table } from "../../support/table";

/** Little-endian on every machine. */
export function bytesOf(numbers: Float64Array): Buffer {
  const bytes = Buffer.from(numbers.buffer, numbers.byteOffset, numbers.byteLength);
  return endianness() === "LE" ? bytes : Buffer.from(bytes).swap64();
}

/** SHA-256 of the columns' names, text and numbers. The name of their file plays no part. */
export function dataHash({ columns }: Table): string {
  const hash = createHash("sha256");
  for (const { name, numbers, text } of columns) {
    hash.update(JSON.stringify([name, numbers.length, text ?? null])).update(bytesOf(numbers));
  }
  return hash.digest("hex");
}
