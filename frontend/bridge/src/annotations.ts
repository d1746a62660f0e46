import type { Coordinate } from "ol/coordinate";
import type Feature from "ol/Feature";
import { LineString, Point } from "ol/geom";
import type { Projector } from "./projector";
import { shape } from "./shapes";
import type { Look } from "./styles";

/** A point or a line that the operator has picked or measured. Its mirror is in frontend/src/map/annotations.rs. */
export interface Annotation {
  look: Look;
  lon_lat: number[];
  label: string | null;
}

export function annotationShapes(annotations: Annotation[], projector: Projector): Feature[] {
  return annotations.map(({ look, lon_lat, label }) => {
    const points: Coordinate[] = projector.line(Float64Array.from(lon_lat));
    return shape(look, points.length > 1 ? new LineString(points) : new Point(points[0] ?? []), label ?? undefined);
  });
}
