import Feature from "ol/Feature";
import type { Geometry } from "ol/geom";
import VectorLayer from "ol/layer/Vector";
import VectorSource from "ol/source/Vector";
import { type Look, styleOf } from "./styles";

export function shape(look: Look, geometry: Geometry, label?: string): Feature {
  return new Feature({ geometry, look, label });
}

/** A layer of features, each drawn with the look that it names. */
export class Shapes {
  readonly source = new VectorSource({ wrapX: false, useSpatialIndex: false });
  readonly layer = new VectorLayer({
    source: this.source,
    style: (feature) => styleOf(feature.get("look"), feature.get("label")),
  });

  show(features: Feature[]): void {
    this.source.clear(true);
    this.source.addFeatures(features);
  }
}
