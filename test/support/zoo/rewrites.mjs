/**
 * Other ways to write a case of the zoo, none of which changes what the data say. Each returns the
 * parts that differ, or nothing where it does not apply. `units` says how many of an unknown's new
 * units make an old one, and `lossUnit` the same of the loss.
 */
import { generator } from "../random-models.mjs";
import { each, sumOver } from "./parts.mjs";
import { mapValues } from "./zoo.mjs";

/** An inactive limit lies so many times further out than any row. */
const FAR = 1e6;
/** New units, taken in turn. They are not round, so that the arithmetic differs too. */
const UNITS = [3600, 1 / 2540, 4.184e6, 1 / 28.35];

const inObjective = (objective, change) =>
  typeof objective === "string" ? change(objective) : mapValues(objective, change);
const reversed = (record) => Object.fromEntries(Object.entries(record).reverse());
const sizeOf = (rows, name) => rows.reduce((most, row) => Math.max(most, Math.abs(row[name])), 0);

/** A side with a floor or a ceiling comes `factor` times nearer to it. Others move out by as many widths. */
const widerBounds =
  (factor) =>
  ({ model, domains }) => {
    const unknowns = mapValues(model.unknowns, ({ min, max }, name) => {
      const { floor = -Infinity, ceiling = Infinity } = domains[name];
      const moved = (bound, end) =>
        Number.isFinite(end)
          ? end + (bound - end) / factor
          : bound + Math.sign(end) * factor * (max - min);
      return { min: moved(min, floor), max: moved(max, ceiling) };
    });
    return { model: { ...model, unknowns } };
  };

function inactiveBounds({ model, rows }) {
  const isBounded = ({ min, max }) => min !== undefined && max !== undefined;
  if (Object.values(model.variables).every(isBounded)) return undefined;
  const variables = mapValues(model.variables, (bounds, name) => {
    const far = FAR * sizeOf(rows, name);
    return { min: -far, max: far, ...bounds };
  });
  return { model: { ...model, variables } };
}

const inactiveConstraint =
  (side) =>
  ({ model, rows }) => {
    const total = sumOver(
      Object.keys(model.variables),
      (name) => `${side / FAR / sizeOf(rows, name)}*${name}`,
    );
    return { model: { ...model, constraints: [...model.constraints, `${total} <= ${side}`] } };
  };

/** The model in which each name of `units` stands for that many times its old value. */
function inUnits(model, units) {
  const rewritten = (text) =>
    text.replace(/\b[a-z_]\w*/gi, (name) =>
      Object.hasOwn(units, name) ? `(${name}/${units[name]})` : name,
    );
  const scaled = (bounds, name) => mapValues(bounds, (bound) => bound * (units[name] ?? 1));
  return {
    ...model,
    variables: mapValues(model.variables, scaled),
    unknowns: mapValues(model.unknowns, scaled),
    objectives: mapValues(model.objectives, (objective) => inObjective(objective, rewritten)),
    constraints: model.constraints.map(rewritten),
  };
}

/** Without a `noiseScale`, distances mean the same only if all variables change alike. */
function variableUnits({ model, rows, options }) {
  const { noiseScale } = options;
  const units = each(Object.keys(model.variables), (j) => UNITS[noiseScale ? j % UNITS.length : 0]);
  const converted = (record) => mapValues(record, (value, name) => value * (units[name] ?? 1));
  return {
    model: inUnits(model, units),
    rows: rows.map(converted),
    ...(noiseScale
      ? { options: { ...options, noiseScale: converted(noiseScale) } }
      : { lossUnit: UNITS[0] ** 2 }),
  };
}

function unknownUnits({ model }) {
  const units = each(Object.keys(model.unknowns), (k) => UNITS[k % UNITS.length]);
  return { model: inUnits(model, units), units };
}

function shuffledRows({ rows }) {
  const { uniform } = generator(rows.length);
  const keyed = rows.map((row) => ({ row, key: uniform() }));
  return { rows: keyed.sort((a, b) => a.key - b.key).map(({ row }) => row) };
}

/** Where there is no constraint, a bound is repeated as one. */
function duplicatedConstraint({ model }) {
  const bounds = Object.entries(model.variables).flatMap(([name, { min }]) =>
    min === undefined ? [] : `${name} >= ${min}`,
  );
  const [first] = [...model.constraints, ...bounds];
  return first && { model: { ...model, constraints: [...model.constraints, first] } };
}

const rescaledObjective =
  (factor) =>
  ({ model }) => {
    const [[name, first]] = Object.entries(model.objectives);
    const objectives = {
      ...model.objectives,
      [name]: inObjective(first, (text) => `${factor}*(${text})`),
    };
    return { model: { ...model, objectives } };
  };

export const REWRITES = {
  "bounds 1e3 times wider": widerBounds(1e3),
  "bounds 1e6 times wider": widerBounds(1e6),
  "inactive bounds": inactiveBounds,
  "an inactive constraint": inactiveConstraint(FAR),
  "an inactive constraint with a tiny side": inactiveConstraint(1 / FAR),
  "other units of the variables": variableUnits,
  "other units of the unknowns": unknownUnits,
  "variables in reverse": ({ model }) => ({
    model: { ...model, variables: reversed(model.variables) },
  }),
  "rows shuffled": shuffledRows,
  "a duplicated constraint": duplicatedConstraint,
  "an objective times 1e6": rescaledObjective(1e6),
  "an objective times 1e-6": rescaledObjective(1e-6),
};
