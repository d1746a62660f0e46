import { type Coordinate, distance } from "ol/coordinate";
import { LineString, Point, Polygon } from "ol/geom";
import PointerInteraction from "ol/interaction/Pointer";
import type OlMap from "ol/Map";
import type { Report } from "./events";
import { type Projector, placeOf } from "./projector";
import { Shapes, shape } from "./shapes";
import type { Look } from "./styles";

const REACH_PX = 16;

export type ProgramRole = "shapes" | "rehearsal" | "sketch";

/** Its mirror is in frontend/src/map/program.rs. */
export interface Figure {
  look: Look;
  lon_lat: number[];
  closed: boolean;
  label: string | null;
}

/** Shows a mission program, and reports gestures on its targets by their index. It changes nothing itself. */
export class ProgramLayers {
  readonly roles = { rehearsal: new Shapes(), shapes: new Shapes(), sketch: new Shapes() };
  private targets: Coordinate[] = [];
  private canDrag = false;
  private held: number | null = null;

  constructor(
    private readonly map: OlMap,
    report: Report,
  ) {
    const viewport = map.getViewport() as HTMLElement;
    map.addInteraction(
      new PointerInteraction({
        handleDownEvent: ({ coordinate }) => {
          this.held = this.canDrag ? this.targetAt(coordinate) : null;
          return this.held !== null;
        },
        handleDragEvent: ({ coordinate }) => {
          if (this.held !== null) report({ program: { drag: { at: placeOf(coordinate), target: this.held } } });
        },
        handleUpEvent: () => {
          report({ program: "drop" });
          return false;
        },
      }),
    );
    map.on("pointermove", ({ coordinate }) => {
      if (this.targetAt(coordinate) !== null) viewport.style.cursor = "pointer";
    });
    viewport.addEventListener("contextmenu", (event) => {
      const target = this.targetAt(map.getEventCoordinate(event));
      if (target === null) return;
      event.preventDefault();
      report({ program: { remove: target } });
    });
  }

  show(role: ProgramRole, figures: Figure[], projector: Projector): void {
    const features = figures.map(({ look, lon_lat, closed, label }) => {
      const points = projector.line(Float64Array.from(lon_lat));
      const [first = []] = points;
      if (points.length < 2) return shape(look, new Point(first), label ?? undefined);
      return shape(look, closed ? new Polygon([[...points, first]]) : new LineString(points));
    });
    this.roles[role].show(features);
  }

  setTargets(targets: Coordinate[], canDrag: boolean): void {
    this.targets = targets;
    this.canDrag = canDrag;
  }

  targetAt(at: Coordinate): number | null {
    const gaps = this.targets.map((target) => distance(target, at));
    const least = gaps.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
    return least <= REACH_PX * (this.map.getView().getResolution() ?? 1) ? gaps.indexOf(least) : null;
  }
}
