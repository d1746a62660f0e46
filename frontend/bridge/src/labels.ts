import { type Extent, intersects } from "ol/extent";

/** From a symbol to the middle of its label, in pixels. */
export type Offset = [number, number];

interface Label {
  x: number;
  y: number;
  width: number;
  /** Whether it would rather lie below its symbol than above. */
  below: boolean;
}

const SYMBOL_RADIUS_PX = 15;
const LINE_PX = 16;
const FIRST_LINE_PX = 26;

function box(x: number, y: number, width: number, height: number): Extent {
  return [x - width / 2, y - height / 2, x + width / 2, y + height / 2];
}

/** Gives each label the nearest place that is clear of the symbols and of the labels before it. */
export function placeLabels(labels: Label[]): Offset[] {
  const taken = labels.map(({ x, y }) => box(x, y, 2 * SYMBOL_RADIUS_PX, 2 * SYMBOL_RADIUS_PX));
  return labels.map(({ x, y, width, below }) => {
    const boxAt = ([right, down]: Offset) => box(x + right, y + down, width + 4, LINE_PX - 1);
    const isClear = (offset: Offset) => !taken.some((other) => intersects(other, boxAt(offset)));
    const line = (count: number): Offset => [0, (below ? 1 : -1) * (FIRST_LINE_PX + count * LINE_PX)];
    const aside = SYMBOL_RADIUS_PX + 5 + width / 2;
    const nearest: Offset[] = [line(0), [aside, 0], [-aside, 0], [0, -line(0)[1]]];
    let offset = nearest.find(isClear);
    for (let count = 1; !offset; count++) offset = [line(count)].find(isClear);
    taken.push(boxAt(offset));
    return offset;
  });
}
