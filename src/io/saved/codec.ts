/**
 * What JSON lacks, spelt in JSON. {"@array": 2} stands for the third Float64Array, and
 * {"@value": "NaN"} for a value without a literal. A key that starts with @ gets a second one.
 */
const SPECIAL = new Map<string, unknown>([
  ["NaN", NaN],
  ["Infinity", Infinity],
  ["-Infinity", -Infinity],
  ["-0", -0],
  ["undefined", undefined],
]);

/** Typed arrays are moved to `arrays`. */
export function encode(value: unknown, arrays: Float64Array[]): unknown {
  if (Object.is(value, -0)) return { "@value": "-0" };
  if (value === undefined || (typeof value === "number" && !Number.isFinite(value))) {
    return { "@value": String(value) };
  }
  if (typeof value !== "object" || value === null) return value;
  if (ArrayBuffer.isView(value)) {
    const numbers = value as Float64Array;
    const array = value instanceof Float64Array ? value : Float64Array.from(numbers);
    return { "@array": arrays.push(array) - 1 };
  }
  if (Array.isArray(value)) return value.map((each) => encode(each, arrays));
  return Object.fromEntries(
    Object.entries(value).map(([key, each]) => [key.replace(/^@/, "@@"), encode(each, arrays)]),
  );
}

export function decode(value: unknown, arrays: readonly Float64Array[]): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((each) => decode(each, arrays));
  if ("@array" in value) return arrays[Number(value["@array"])];
  if ("@value" in value) return SPECIAL.get(String(value["@value"]));
  return Object.fromEntries(
    Object.entries(value).map(([key, each]) => [key.replace(/^@/, ""), decode(each, arrays)]),
  );
}
