/**
 * Functions that can be both written as a model's text and differentiated, without the library.
 *
 * A function is a list of terms. A term is `sign * scale * shape(sum of slope * variable + shift)`.
 * Each of its numbers is a slot: a `value`, which an `unknown` may replace and an `input` multiply.
 */
import { dot } from "./barrier.mjs";
import { times } from "./random-models.mjs";

/** Each shape's text, and its value and two derivatives at z. Only `power` has an exponent, r. */
const SHAPES = {
  line: { text: (z) => z, at: (z) => [z, 1, 0] },
  square: { text: (z) => `${z}^2`, at: (z) => [z * z, 2 * z, 2] },
  exp: { text: (z) => `exp${z}`, at: (z) => times(3, () => Math.exp(z)) },
  log: { text: (z) => `log${z}`, at: (z) => [Math.log(z), 1 / z, -1 / z ** 2] },
  power: {
    text: (z, r) => `${z}^${r}/${r}`,
    at: (z, r) => [z ** r / r, z ** (r - 1), (r - 1) * z ** (r - 2)],
  },
};

/** `slopes` holds a slot for each variable that takes part, by the variable's index. */
export const term = (shape, slopes, parts = {}) => ({ shape, slopes, sign: 1, ...parts });

export const negated = (terms) => terms.map((each) => ({ ...each, sign: -each.sign }));

const inUnits = ({ name, unit }) => (unit === 1 ? name : `${name}/${unit}`);

export function slotText({ value, unknown, input }) {
  return `(${unknown ? inUnits(unknown) : value}${input ? `*${inUnits(input)}` : ""})`;
}

/** `named` holds the unknowns and the inputs, in the model's units. */
function slotValue({ value, unknown, input }, named) {
  const read = ({ name, unit }) => named[name] / unit;
  return (unknown ? read(unknown) : value) * (input ? read(input) : 1);
}

/** `variables` holds each one's name and unit. */
export function textOf(terms, variables) {
  const texts = terms.map(({ shape, slopes, sign, scale, shift, exponent }) => {
    const parts = Object.entries(slopes).map(([j, s]) => `${slotText(s)}*${inUnits(variables[j])}`);
    const inner = `(${[...parts, ...(shift ? [slotText(shift)] : [])].join(" + ")})`;
    const body = SHAPES[shape].text(inner, exponent && slotText(exponent));
    return `${sign < 0 ? "-" : "+"} ${scale ? `${slotText(scale)}*` : ""}${body}`;
  });
  return texts.join(" ").replace(/^\+ /, "");
}

/** The function that `minimize` takes, of variables without their units. */
export function functionOf(terms, count, named) {
  const read = (slot, otherwise) => (slot ? slotValue(slot, named) : otherwise);
  const filled = terms.map(({ shape, slopes, sign, scale, shift, exponent }) => ({
    at: SHAPES[shape].at,
    slopes: times(count, (j) => read(slopes[j], 0)),
    factor: sign * read(scale, 1),
    shift: read(shift, 0),
    exponent: read(exponent),
  }));
  return (x) => {
    const zeros = () => x.map(() => 0);
    const total = { value: 0, gradient: zeros(), hessian: x.map(zeros) };
    for (const { at, slopes, factor, shift, exponent } of filled) {
      const [value, first, second] = at(dot(slopes, x) + shift, exponent);
      total.value += factor * value;
      for (let i = 0; i < count; i++) {
        total.gradient[i] += factor * first * slopes[i];
        for (let j = 0; j < count; j++) {
          total.hessian[i][j] += factor * second * slopes[i] * slopes[j];
        }
      }
    }
    return total;
  };
}
