// ES2023's copying methods of arrays, which Node 20 has and TypeScript 5.0 does not declare.

const TYPED_ARRAYS = {
  number: "Int8 Uint8 Uint8Clamped Int16 Uint16 Int32 Uint32 Float32 Float64".split(" "),
  bigint: ["BigInt64", "BigUint64"],
};

function methods(item: string, copy: string): string {
  return `
  /** A sorted copy. */
  toSorted(compare?: (a: ${item}, b: ${item}) => number): ${copy};
  /** A copy in reverse order. */
  toReversed(): ${copy};
  /** A copy with one item replaced. A negative index counts from the end. */
  with(index: number, value: ${item}): ${copy};`;
}

const TO_SPLICED = `
  /** A copy without \`count\` items from \`start\` on, and with \`items\` in their place. */
  toSpliced(start: number, count?: number, ...items: T[]): T[];`;

export const ARRAY_METHODS: string = [
  ...["Array", "ReadonlyArray"].map(
    (name) => `interface ${name}<T> {${methods("T", "T[]")}${TO_SPLICED}\n}`,
  ),
  ...Object.entries(TYPED_ARRAYS).flatMap(([item, names]) =>
    names.map((name) => `interface ${name}Array {${methods(item, `${name}Array`)}\n}`),
  ),
].join("\n");
