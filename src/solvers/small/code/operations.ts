/** All that generated code can say, as JavaScript on the names of its operands. */
export const CODE = {
  sum: (...terms: string[]) => terms.join("+"),
  difference: (a: string, b: string) => `${a}-${b}`,
  /** The same, or zero if no more than this share of b is left. */
  remainder: (a: string, b: string, share: string) =>
    `Math.abs(${a}-${b})<=${share}*Math.abs(${b})?0:${a}-${b}`,
  product: (a: string, b: string) => `${a}*${b}`,
  inverse: (a: string) => `1/${a}`,
  /** The slope of a logarithm, which has no value outside the logarithm's domain. */
  positiveInverse: (a: string) => `${a}>0?1/${a}:NaN`,
  /** A quotient that is zero where its divisor is. */
  share: (a: string, b: string) => `${b}===0?0:${a}/${b}`,
  power: (a: string, b: string) => `${a}**${b}`,
  /** a * log(b), which is zero where a is. */
  timesLog: (a: string, b: string) => `${a}===0?0:${a}*Math.log(${b})`,
  exp: (a: string) => `Math.exp(${a})`,
  log: (a: string) => `Math.log(${a})`,
  sqrt: (a: string) => `Math.sqrt(${a})`,
  abs: (a: string) => `Math.abs(${a})`,
  min: (a: string, b: string) => `Math.min(${a},${b})`,
  max: (a: string, b: string) => `Math.max(${a},${b})`,
  norm: (a: string, b: string) => `Math.hypot(${a},${b})`,
  atLeast: (a: string, b: string) => `${a}>=${b}?1:0`,
  above: (a: string, b: string) => `${a}>${b}?1:0`,
  choose: (condition: string, yes: string, no: string) => `${condition}!==0?${yes}:${no}`,
};

export type Operation = keyof typeof CODE;
