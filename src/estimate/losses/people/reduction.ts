/**
 * Variable projection (Golub and Pereyra): what is left of the shared unknowns' columns once a
 * person's traits have answered them. It rotates the columns and never squares them, because beside
 * a tie both kinds are huge and only their difference counts.
 */
import { addTo, dot, norm, scaled, type Vector, zeroMatrix, zeros } from "../../../support/vector";
import { NormalEquations } from "../criterion";

/** A column that others explain to within this share of its length adds no direction. */
const DEPENDENT = 1e-8;

export class Reduction {
  readonly equations: NormalEquations;
  /** The sum over people of the outer product of their own part of `downhill`. */
  private readonly scatter: Vector;
  /** The person's triangular factor. A line holds the traits, the shared unknowns and the residual. */
  private readonly triangle: Vector[];
  private readonly line: Vector;
  private readonly downhill: Vector;

  /** `shared` lists which of the `size` unknowns have columns. */
  constructor(
    private readonly traits: number,
    private readonly shared: readonly number[],
    size: number,
  ) {
    this.scatter = zeros(size * size);
    this.equations = new NormalEquations(size, this.scatter);
    this.line = zeros(traits + shared.length + 1);
    this.triangle = zeroMatrix(traits, this.line.length);
    this.downhill = zeros(shared.length);
  }

  /** `columns` holds those of the `moving` traits, and then the shared unknowns'. */
  addRow(
    columns: Float64Array,
    moving: readonly number[],
    residual: Float64Array,
    weight: number,
  ): void {
    const { line, triangle, traits } = this;
    const root = Math.sqrt(weight);
    const size = residual.length;
    const last = line.length - 1;
    for (let c = 0; c < size; c++) {
      let at = c;
      for (let a = 0; a < traits; a++) line[a] = 0;
      for (let a = 0; a < moving.length; a++, at += size) line[moving[a]] = root * columns[at];
      for (let a = traits; a < last; a++, at += size) line[a] = root * columns[at];
      line[last] = root * residual[c];
      for (let a = 0; a < traits; a++) {
        const top = triangle[a];
        const length = line[a] === 0 ? 0 : Math.sqrt(top[a] * top[a] + line[a] * line[a]);
        if (length === 0) continue;
        const cosine = top[a] / length;
        const sine = line[a] / length;
        for (let b = a; b < line.length; b++) {
          const above = top[b];
          top[b] = cosine * above + sine * line[b];
          line[b] = cosine * line[b] - sine * above;
        }
      }
      this.addLine(line);
    }
  }

  /** Ends a person, whose traits are free to move in these directions. */
  endPerson(directions: readonly Vector[]): void {
    const { triangle, downhill, shared, traits, equations } = this;
    const axes: Vector[] = [];
    for (const direction of directions) {
      const image = triangle.map((line) => dot(direction, line));
      const length = norm(image);
      for (const axis of axes) addTo(image, -dot(axis, image), axis);
      if (norm(image) > DEPENDENT * length) axes.push(scaled(image, 1 / norm(image)));
    }
    for (const axis of axes) {
      const part = zeros(this.line.length);
      for (let a = 0; a < traits; a++) addTo(part, axis[a], triangle[a]);
      for (let a = 0; a < traits; a++) addTo(triangle[a], -axis[a], part);
    }
    for (const line of triangle) {
      this.addLine(line);
      line.fill(0);
    }
    for (let a = 0; a < shared.length; a++) {
      equations.downhill[shared[a]] += downhill[a];
      for (let b = 0; b < shared.length; b++)
        this.scatter[shared[a] * equations.size + shared[b]] += downhill[a] * downhill[b];
    }
    downhill.fill(0);
  }

  private addLine(line: Vector): void {
    const { shared, traits } = this;
    const { matrix, size } = this.equations;
    for (let a = 0; a < shared.length; a++) {
      const entry = line[traits + a];
      if (entry === 0) continue;
      this.downhill[a] += entry * line[line.length - 1];
      for (let b = 0; b < shared.length; b++)
        matrix[shared[a] * size + shared[b]] += entry * line[traits + b];
    }
  }
}
