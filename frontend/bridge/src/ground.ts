import type { Coordinate } from "ol/coordinate";
import { containsCoordinate } from "ol/extent";
import type Feature from "ol/Feature";
import { MultiPolygon, Polygon } from "ol/geom";
import { shape } from "./shapes";

/** Its mirror is `RingKind` in frontend/src/model/drawing.rs. A hole belongs to the last ring that is not one. */
const RING = { outline: 0, hole: 1, skip: 2, keepOut: 3 };
const PATCH_LABELS = {
  only: () => "To see",
  unseen: () => "Unreachable",
  cells: (index: number) => `${index + 1}`,
  rectangle: () => "Now",
  "rectangle-next": () => undefined,
  remaining: () => undefined,
};

export type Patch = keyof typeof PATCH_LABELS;

/** The polygons whose outlines are of one kind, each as its closed rings. */
function gather(rings: Coordinate[][], kinds: Uint8Array, kind: number): Coordinate[][][] {
  const gathered: Coordinate[][][] = [];
  let polygon: Coordinate[][] = [];
  rings.forEach((ring, index) => {
    if (kinds[index] !== RING.hole) polygon = [];
    if (kinds[index] === kind) gathered.push(polygon);
    polygon.push([...ring, ...ring.slice(0, 1)]);
  });
  return gathered;
}

/** The land in a hole, which leaves out any area that lies within it. */
function island(hole: Coordinate[], areas: Coordinate[][][]): Polygon {
  const land = new Polygon([hole]);
  const isWithin = (point: Coordinate) =>
    containsCoordinate(land.getExtent(), point) && land.intersectsCoordinate(point);
  const lakes = areas.flatMap(([outline]) => (outline?.every(isWithin) ? [outline] : []));
  return lakes.length > 0 ? new Polygon([hole, ...lakes]) : land;
}

/** An area with its holes and zones. In the two quiet looks they are only outlined. */
export function areaShapes(
  rings: Coordinate[][],
  kinds: Uint8Array,
  look: "area" | "area-faint" | "drawn" | "drawn-idle",
): Feature[] {
  if (rings.length === 0) return [];
  const of = (kind: number) => gather(rings, kinds, kind);
  const [areas, skips, keepOuts] = [of(RING.outline), of(RING.skip), of(RING.keepOut)];
  if (look === "area-faint" || look === "drawn-idle") {
    return [shape(look, new MultiPolygon([...areas, ...skips, ...keepOuts]))];
  }
  return [
    ...(areas.length > 0 ? [shape(look, new MultiPolygon(areas))] : []),
    ...areas.flatMap((area) => area.slice(1)).map((hole) => shape("hole", island(hole, areas), "Hole")),
    ...skips.map((zone) => shape("skip", new Polygon(zone), "Skip")),
    ...keepOuts.map((zone) => shape("keep-out", new Polygon(zone), "Keep out")),
  ];
}

/** Ground that a plan marks out. */
export function patchShapes(rings: Coordinate[][], kinds: Uint8Array, role: Patch): Feature[] {
  return gather(rings, kinds, RING.outline).map((patch, index) =>
    shape(role, new Polygon(patch), PATCH_LABELS[role](index)),
  );
}
