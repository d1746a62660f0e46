import type { Coordinate } from "ol/coordinate";
import Feature from "ol/Feature";
import { type Geometry, MultiPolygon } from "ol/geom";
import VectorLayer from "ol/layer/Vector";
import VectorSource from "ol/source/Vector";
import { type Look, looks } from "./styles";

export function shape(look: Look, geometry: Geometry): Feature {
  return new Feature({ geometry, look });
}

/** Gathers rings, each outline followed by its holes, into polygons. */
export function polygons(rings: Coordinate[][], isHole: Uint8Array): MultiPolygon {
  const gathered: Coordinate[][][] = [];
  rings.forEach((ring, index) => {
    const closed = [...ring, ...ring.slice(0, 1)];
    if (isHole[index]) gathered.at(-1)?.push(closed);
    else gathered.push([closed]);
  });
  return new MultiPolygon(gathered);
}

/** A layer of features, each drawn with the look that it names. */
export class Shapes {
  readonly source = new VectorSource({ wrapX: false, useSpatialIndex: false });
  readonly layer = new VectorLayer({ source: this.source, style: (feature) => looks[feature.get("look") as Look]() });

  show(features: Feature[]): void {
    this.source.clear(true);
    this.source.addFeatures(features);
  }
}
