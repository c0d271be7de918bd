/** Seeded random models with known parameters, for tests and studies. */

/** Mulberry32, so that the models owe nothing to the library's own generator. */
export function generator(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const uniform = (low = 0, high = 1) => {
    let z = (state = (state + 0x6d2b79f5) | 0);
    z = Math.imul(z ^ (z >>> 15), z | 1);
    z ^= z + Math.imul(z ^ (z >>> 7), z | 61);
    return low + ((high - low) * ((z ^ (z >>> 14)) >>> 0)) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  const integer = (low, high) => Math.floor(uniform(low, high + 1));
  return { uniform, normal, integer };
}

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const dot = (a, b) => a.reduce((total, value, j) => total + value * b[j], 0);
const linear = (coefficients) => coefficients.map((c, j) => `(${c})*x${j}`).join(" + ");

export const PLACES = ["linear terms", "quadratic terms", "right-hand sides", "coefficients"];

/**
 * 2 to 12 variables, 2 to 4 objectives, 1 to 6 unknowns in one of the four places. The truth lies
 * at a random spot between each unknown's bounds, and the constraints cut the free efficient set.
 */
export function randomQuadratic(seed) {
  const { uniform, normal, integer } = generator(seed);
  const [n, p, place] = [integer(2, 12), integer(2, 4), PLACES[seed % 4]];
  const m = integer(place === "right-hand sides" ? 2 : 1, 4);
  const diagonals = times(p, () => times(n, () => uniform(0.5, 2)));
  const factors = times(p, () => times(2, () => times(n, () => 0.5 * normal())));
  const ideals = times(p, () => times(n, () => 1.5 * normal()));
  const costs = ideals.map((ideal, l) =>
    ideal.map((x, j) =>
      factors[l].reduce((total, f) => total - 2 * f[j] * dot(f, ideal), -2 * diagonals[l][j] * x),
    ),
  );
  const middle = times(n, (j) => ideals.reduce((total, ideal) => total + ideal[j] / p, 0));
  const normals = times(m, () => times(n, normal));
  const sides = normals.map((a) => {
    const reach = Math.max(...ideals.map((ideal) => dot(a, ideal))) - dot(a, middle);
    return dot(a, middle) + uniform(0.1, 0.7) * reach;
  });
  const [unknowns, truth] = [{}, {}];
  const hide = (list, i, width, least = -Infinity) => {
    if (typeof list[i] === "string") return;
    const name = `u${Object.keys(truth).length}`;
    const min = Math.max(list[i] - uniform(0.1, 0.9) * width, least);
    [truth[name], unknowns[name], list[i]] = [list[i], { min, max: min + width }, name];
  };
  for (let k = integer(2, 6); k > 0; k--) {
    if (place === "linear terms") hide(costs[integer(0, p - 1)], integer(0, n - 1), 12);
    if (place === "quadratic terms") hide(diagonals[integer(0, p - 1)], integer(0, n - 1), 4, 0.1);
    if (place === "right-hand sides") hide(sides, integer(0, m - 1), 6);
    if (place === "coefficients") hide(normals[integer(0, m - 1)], integer(0, n - 1), 3);
  }
  const objective = (l) =>
    [
      ...diagonals[l].map((d, j) => `${d}*x${j}^2`),
      ...factors[l].map((f) => `(${linear(f)})^2`),
      linear(costs[l]),
    ].join(" + ");
  const bounds = (j) => (uniform() < 0.5 ? { min: middle[j] - uniform(0.3, 2) } : {});
  const model = {
    variables: Object.fromEntries(times(n, (j) => [`x${j}`, bounds(j)])),
    unknowns,
    objectives: Object.fromEntries(times(p, (l) => [`f${l}`, objective(l)])),
    constraints: normals.map((a, i) => `${linear(a)} <= ${sides[i]}`),
  };
  return { model, truth, place, noise: { kind: "normal", sd: [0.02, 0.05, 0.1][seed % 3] } };
}

/**
 * Section 6.1's problem on a random polytope: three unknown normalized objectives, and 2 to 5
 * facets with positive normals, all of them efficient under the true objectives.
 */
export function randomPolytope(seed, base) {
  const { uniform, integer } = generator(seed);
  const normals = times(integer(2, 5), () => times(3, () => uniform(0.15, 1)));
  // Tangent to a ball, so that no facet is redundant.
  const constraints = normals.map(
    (a) => `${a.map((c, j) => `${c}*x${j + 1}`).join(" + ")} <= ${5 * Math.hypot(...a)}`,
  );
  return { model: { ...base, constraints }, normals };
}
