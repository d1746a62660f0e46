import type { Coordinate } from "ol/coordinate";
import type Feature from "ol/Feature";
import { MultiLineString } from "ol/geom";
import { Shapes, shape } from "./shapes";

/** Progress redraws only the pieces that it passes through, so a route of 200,000 waypoints stays cheap. */
const LEGS_PER_PIECE = 1000;

/** A plan's route: survey lines apart from transits, and the flown part apart from the rest. */
export class Route extends Shapes {
  private points: Coordinate[] = [];
  private isTransit: Uint8Array = new Uint8Array();
  private pieces: Feature[][] = [];
  private reached = 0;

  constructor(private readonly role: "held" | "preview") {
    super();
  }

  set(points: Coordinate[], isTransit: Uint8Array): void {
    this.points = points;
    this.isTransit = isTransit;
    this.pieces = Array.from({ length: Math.ceil(points.length / LEGS_PER_PIECE) }, (_, piece) => this.piece(piece));
    this.show(this.pieces.flat());
  }

  /** Marks the route as flown up to the waypoint with this index. */
  reach(waypoint: number): void {
    const first = Math.floor(Math.min(waypoint, this.reached) / LEGS_PER_PIECE);
    const last = Math.min(Math.floor(Math.max(waypoint, this.reached) / LEGS_PER_PIECE), this.pieces.length - 1);
    this.reached = waypoint;
    for (let piece = first; piece <= last; piece++) this.pieces[piece] = this.piece(piece);
    this.show(this.pieces.flat());
  }

  private piece(piece: number): Feature[] {
    const start = piece * LEGS_PER_PIECE;
    const end = Math.min(start + LEGS_PER_PIECE, this.points.length - 1);
    const reached = Math.min(Math.max(this.reached, start), end);
    return [...this.stretch("flown", start, reached), ...this.stretch(this.role, reached, end)];
  }

  private stretch(state: "flown" | "held" | "preview", start: number, end: number): Feature[] {
    const runs = { survey: [] as Coordinate[][], transit: [] as Coordinate[][] };
    let from = start;
    for (let to = start + 1; to <= end; to++) {
      if (to < end && this.isTransit[to + 1] === this.isTransit[to]) continue;
      runs[this.isTransit[to] ? "transit" : "survey"].push(this.points.slice(from, to + 1));
      from = to;
    }
    return (["survey", "transit"] as const)
      .filter((leg) => runs[leg].length > 0)
      .map((leg) => shape(`${state}-${leg}`, new MultiLineString(runs[leg])));
  }
}
