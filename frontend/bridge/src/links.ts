import { type Coordinate, closestOnSegment, distance } from "ol/coordinate";
import { MultiLineString } from "ol/geom";
import { Shapes, shape } from "./shapes";

/** Its mirror is `Look` in frontend/src/model/links.rs. Of links that coincide, a click takes the later look. */
const LOOKS = ["link-navigation", "link-along", "link-rejected", "link-side", "link-forced"] as const;
const REACH_PX = 7;

/** The mosaic's link graph. */
export class Links extends Shapes {
  private lines: Coordinate[][] = [];
  private looks: Uint8Array = new Uint8Array();

  /** `ends` holds two points for each link. */
  set(ends: Coordinate[], looks: Uint8Array): void {
    this.lines = Array.from(looks, (_, link) => ends.slice(2 * link, 2 * link + 2));
    this.looks = looks;
    const drawn = LOOKS.flatMap((look, code) => {
      const lines = this.lines.filter((_, link) => looks[link] === code);
      return lines.length > 0 ? [shape(look, new MultiLineString(lines))] : [];
    });
    this.show(drawn);
  }

  /** The index of the link under a click, if there is one. */
  under(at: Coordinate, resolution: number): number | null {
    let best: { link: number; score: number } | undefined;
    this.lines.forEach((line, link) => {
      const gapPx = distance(at, closestOnSegment(at, line)) / resolution;
      const score = gapPx - 0.01 * (this.looks[link] ?? 0);
      if (gapPx <= REACH_PX && (!best || score < best.score)) best = { link, score };
    });
    return best?.link ?? null;
  }
}
