import type { Coordinate } from "ol/coordinate";
import { fromLonLat, toLonLat } from "ol/proj";
import type { LatLon } from "./events";

const DEGREES_PER_METRE = 180 / 20037508.342789244;

/** The longitude of a map x, counting on past the 180th meridian. */
export function longitudeOf(x: number): number {
  return x * DEGREES_PER_METRE;
}

export function placeOf(coordinate: Coordinate): LatLon {
  const [lon = 0, lat = 0] = toLonLat(coordinate);
  return { lat, lon };
}

function near(lon: number, anchor: number): number {
  return lon + 360 * Math.round((anchor - lon) / 360);
}

/** Puts shapes in the copy of the world that is in view, so that none is torn at the 180th meridian. */
export class Projector {
  private anchorLon = 0;
  private readonly drawings = new Map<string, () => void>();

  /** Draws now, and again whenever the view moves to another copy of the world. */
  draw(name: string, drawing: () => void): void {
    this.drawings.set(name, drawing);
    drawing();
  }

  lookAt(x: number): void {
    if (Math.abs(longitudeOf(x) - this.anchorLon) < 90) return;
    this.anchorLon = longitudeOf(x);
    for (const drawing of this.drawings.values()) drawing();
  }

  point(lon: number, lat: number): Coordinate {
    return fromLonLat([near(lon, this.anchorLon), lat]);
  }

  /** Projects a run of longitude and latitude pairs. */
  line(lonLat: Float64Array): Coordinate[] {
    const firstLon = near(lonLat[0] ?? 0, this.anchorLon);
    const points: Coordinate[] = [];
    for (let at = 0; at < lonLat.length; at += 2) {
      points.push(fromLonLat([near(lonLat[at] ?? 0, firstLon), lonLat[at + 1] ?? 0]));
    }
    return points;
  }

  /** Projects several runs. Each of `ends` counts the points up to the end of one. */
  lines(lonLat: Float64Array, ends: Uint32Array): Coordinate[][] {
    const points = this.line(lonLat);
    return Array.from(ends, (end, index) => points.slice(ends[index - 1] ?? 0, end));
  }
}
