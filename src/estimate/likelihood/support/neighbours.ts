import { squaredDistance, type Vector } from "../../../support/vector";

/** Items with a place, kept in slices along one axis, so that a search looks at few of them. */
export class Neighbours<Item extends { readonly place: Vector }> {
  readonly items: Item[] = [];
  private readonly slices = new Map<number, Item[]>();

  constructor(
    private readonly axis: number,
    private readonly width: number,
  ) {}

  add(item: Item): void {
    const key = Math.floor(item.place[this.axis] / this.width);
    if (!this.slices.get(key)?.push(item)) this.slices.set(key, [item]);
    this.items.push(item);
  }

  /** Some item within the radius that passes the test. Nearer slices are tried first. */
  find(place: Vector, radius: number, passes?: (item: Item) => boolean): Item | undefined {
    const own = Math.floor(place[this.axis] / this.width);
    for (let turn = 0; turn <= 2 * Math.ceil(radius / this.width); turn++) {
      const slice = this.slices.get(own + (turn % 2 ? -(turn + 1) / 2 : turn / 2)) ?? [];
      for (const item of slice) {
        if (squaredDistance(item.place, place) <= radius * radius && (!passes || passes(item)))
          return item;
      }
    }
    return undefined;
  }

  within(place: Vector, radius: number): Item[] {
    const found: Item[] = [];
    this.find(place, radius, (item) => !found.push(item));
    return found;
  }
}
