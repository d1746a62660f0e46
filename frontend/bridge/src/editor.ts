import { type Coordinate, distance } from "ol/coordinate";
import { containsCoordinate } from "ol/extent";
import { LineString, MultiPoint, Point } from "ol/geom";
import PointerInteraction from "ol/interaction/Pointer";
import type OlMap from "ol/Map";
import type { Corner, Report, Under } from "./events";
import { areaShapes } from "./ground";
import { placeOf } from "./projector";
import { Shapes, shape } from "./shapes";

const REACH_PX = 16;
/** More handles than this would hide the shape. They appear as the operator zooms in. */
const MOST_HANDLES = 300;
const LEAST_EDGE_FOR_MIDPOINT_PX = 56;

export type EditMode = "hidden" | "idle" | "shown" | "reshape" | "erase";

interface Handle {
  at: Coordinate;
  corner: Corner;
  /** A midpoint, which becomes a corner when it is dragged. */
  inserts: boolean;
}

/** Shows the drawn area with its handles and reports gestures on them. It changes nothing itself. */
export class Editor {
  readonly area = new Shapes();
  readonly sketchLine = new Shapes();
  private rings: Coordinate[][] = [];
  private kinds: Uint8Array = new Uint8Array();
  private sketch: Coordinate[] = [];
  private handles: Handle[] = [];
  private mode: EditMode = "idle";
  private held?: { handle: Handle; moved: boolean };

  constructor(
    private readonly map: OlMap,
    private readonly report: Report,
    private readonly under: (at: Coordinate) => Under,
  ) {
    const viewport = map.getViewport() as HTMLElement;
    map.addInteraction(
      new PointerInteraction({
        handleDownEvent: ({ coordinate }) => this.grab(coordinate),
        handleDragEvent: ({ coordinate }) => this.drag(coordinate),
        handleUpEvent: () => this.drop(),
      }),
    );
    map.on("moveend", () => this.drawArea());
    map.on("click", ({ coordinate }) => this.click(coordinate));
    map.on("pointermove", ({ coordinate }) => {
      viewport.style.cursor = this.handleAt(coordinate) ? "pointer" : "";
      if (this.sketch.length > 0) this.drawSketch(coordinate);
    });
    viewport.addEventListener("contextmenu", (event) => {
      const handle = this.handleAt(map.getEventCoordinate(event));
      if (!handle || handle.inserts) return;
      event.preventDefault();
      report({ remove: handle.corner });
    });
  }

  setArea(rings: Coordinate[][], kinds: Uint8Array, mode: EditMode): void {
    this.rings = rings;
    this.kinds = kinds;
    this.mode = mode;
    this.drawArea();
  }

  setSketch(points: Coordinate[]): void {
    this.sketch = points;
    this.drawSketch();
  }

  click(at: Coordinate): void {
    const handle = this.handleAt(at);
    const ends = [this.sketch[0], this.sketch.at(-1)];
    const closes = ends.some((end) => end && this.gapPx(end, at) <= REACH_PX);
    const corner = handle && !handle.inserts ? handle.corner : null;
    this.report({ click: { at: placeOf(at), corner, closes_sketch: closes, ...this.under(at) } });
  }

  private grab(at: Coordinate): boolean {
    const handle = this.mode === "reshape" ? this.handleAt(at) : undefined;
    this.held = handle && { handle, moved: false };
    return handle !== undefined;
  }

  private drag(at: Coordinate): void {
    if (!this.held) return;
    const { corner, inserts } = this.held.handle;
    this.report({ drag: { at: placeOf(at), corner, first: !this.held.moved, inserts } });
    this.held.moved = true;
  }

  private drop(): boolean {
    this.held = undefined;
    this.report("drop");
    return false;
  }

  private gapPx(from: Coordinate, to: Coordinate): number {
    return distance(from, to) / (this.map.getView().getResolution() ?? 1);
  }

  private handleAt(at: Coordinate): Handle | undefined {
    const near = this.handles.filter((handle) => this.gapPx(handle.at, at) <= REACH_PX);
    return near.sort((a, b) => distance(a.at, at) - distance(b.at, at))[0];
  }

  private handlesInView(): Handle[] {
    if (this.mode !== "reshape" && this.mode !== "erase") return [];
    const view = this.map.getView().calculateExtent();
    const handles: Handle[] = [];
    this.rings.forEach((points, ring) => {
      points.forEach((at, index) => {
        handles.push({ at, corner: { ring, index }, inserts: false });
        const next = points[(index + 1) % points.length] ?? at;
        if (this.mode === "erase" || this.gapPx(at, next) < LEAST_EDGE_FOR_MIDPOINT_PX) return;
        const middle = at.map((value, axis) => (value + (next[axis] ?? value)) / 2);
        handles.push({ at: middle, corner: { ring, index: index + 1 }, inserts: true });
      });
    });
    const inView = handles.filter((handle) => containsCoordinate(view, handle.at));
    return inView.length <= MOST_HANDLES ? inView : [];
  }

  private drawArea(): void {
    this.handles = this.handlesInView();
    const dots = (inserts: boolean) =>
      new MultiPoint(this.handles.filter((handle) => handle.inserts === inserts).map((handle) => handle.at));
    const outline = areaShapes(this.rings, this.kinds, this.mode === "idle" ? "drawn-idle" : "drawn");
    const empty = this.mode === "hidden" || this.rings.length === 0;
    this.area.show(empty ? [] : [...outline, shape("midpoint", dots(true)), shape("corner", dots(false))]);
  }

  private drawSketch(pointer?: Coordinate): void {
    const [first, ...rest] = this.sketch;
    if (!first) {
      this.sketchLine.show([]);
      return;
    }
    this.sketchLine.show([
      shape("sketch", new LineString([...this.sketch, ...(pointer ? [pointer] : []), first])),
      shape("corner", new MultiPoint(rest)),
      shape("first-corner", new Point(first)),
    ]);
  }
}
