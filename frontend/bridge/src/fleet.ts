import type { Coordinate } from "ol/coordinate";
import Feature from "ol/Feature";
import { MultiLineString, MultiPolygon } from "ol/geom";
import VectorLayer from "ol/layer/Vector";
import VectorSource from "ol/source/Vector";
import { Fill, Stroke, Style, Text } from "ol/style";
import { colour, font } from "./palette";
import type { Projector } from "./projector";

/** One vehicle's ground. Its mirror is in frontend/src/map/fleet.rs. */
export interface Allotted {
  name: string;
  tint: number;
  region: number[][][];
  lines: number[][];
}

/** Faint, so that the mosaic beneath keeps its colours. */
const FILL_ALPHA = "1c";

function styleOf({ name, tint }: Allotted, region: MultiPolygon, lines: MultiLineString): Style[] {
  const color = colour(`fleet-${tint}`);
  const [largest] = region.getPolygons().sort((a, b) => b.getArea() - a.getArea());
  const text = new Text({
    text: name,
    font: font(12, 700),
    fill: new Fill({ color: colour("surface") }),
    backgroundFill: new Fill({ color }),
    padding: [2, 3, 0, 4],
  });
  const casing = new Stroke({ color: colour("map-casing"), width: 4.5 });
  return [
    new Style({ fill: new Fill({ color: color + FILL_ALPHA }), stroke: casing }),
    new Style({ stroke: new Stroke({ color, width: 2.5 }), zIndex: 1 }),
    new Style({ geometry: lines, stroke: new Stroke({ color, width: 1.25 }), zIndex: 1 }),
    new Style({ geometry: largest, text, zIndex: 2 }),
  ];
}

/** Each vehicle's region in its colour, under its name. */
export class Regions {
  private readonly source = new VectorSource({ wrapX: false, useSpatialIndex: false });
  readonly layer = new VectorLayer({ source: this.source });

  show(shares: Allotted[], projector: Projector): void {
    const line = (lonLat: number[]) => projector.line(Float64Array.from(lonLat));
    const closed = (ring: Coordinate[]) => [...ring, ...ring.slice(0, 1)];
    const features = shares
      .filter((share) => share.region.length > 0)
      .map((share) => {
        const region = new MultiPolygon(share.region.map((rings) => rings.map(line).map(closed)));
        const lines = new MultiLineString(share.lines.map(line));
        const feature = new Feature(region);
        feature.setStyle(() => styleOf(share, region, lines));
        return feature;
      });
    this.source.clear(true);
    this.source.addFeatures(features);
  }
}
