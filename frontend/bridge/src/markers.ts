import Feature from "ol/Feature";
import { Point } from "ol/geom";
import VectorLayer from "ol/layer/Vector";
import VectorSource from "ol/source/Vector";
import { Style } from "ol/style";
import { apply } from "ol/transform";
import { type Offset, placeLabels } from "./labels";
import { colour, font } from "./palette";
import type { Projector } from "./projector";

/** Its mirror is `Marker` in frontend/src/map/markers.rs. */
export interface Marker {
  kind:
    | "vehicle"
    | `${"other" | "stale" | "relayed" | "lost" | "replayed"}_vehicle`
    | "home"
    | "muster"
    | "target"
    | "fault";
  lat: number;
  lon: number;
  heading_deg: number | null;
  label: string;
  /** The number of a vehicle's colour in a search. */
  tint: number | null;
}

const HULL = "M0-17C7-9 9-2 9 13L0 8-9 13C-9-2-7-9 0-17Z";
const DISC = "M-10 0a10 10 0 1 0 20 0a10 10 0 1 0-20 0Z";
const SYMBOLS: Record<Marker["kind"], { path?: string; fill?: string; edge: string }> = {
  vehicle: { fill: "map-track", edge: "text" },
  other_vehicle: { fill: "text-dim", edge: "text" },
  stale_vehicle: { edge: "alarm" },
  relayed_vehicle: { edge: "warning" },
  lost_vehicle: { path: "M-11-7-7-11 0-4 7-11 11-7 4 0 11 7 7 11 0 4-7 11-11 7-4 0Z", edge: "alarm" },
  replayed_vehicle: { fill: "replay", edge: "text" },
  home: { path: "M0-11 11 0H7V9H-7V0H-11Z", fill: "surface", edge: "text" },
  muster: { path: "M0 0V-20L14-15 0-10Z", fill: "surface", edge: "text" },
  target: { path: `${DISC}M0-16V-4M0 4V16M-16 0H-4M4 0H16`, edge: "text" },
  fault: { path: "M-16 0a16 16 0 1 0 32 0a16 16 0 1 0-32 0M-7-7 7 7M7-7-7 7", edge: "alarm" },
};

const LABEL_FONT = font(12, 600);

function paint(marker: Marker, [x, y]: Offset, context: CanvasRenderingContext2D): void {
  const symbol = SYMBOLS[marker.kind];
  const path = new Path2D(symbol.path ?? (marker.heading_deg === null ? DISC : HULL));
  context.lineJoin = "round";
  context.save();
  if (!symbol.path) context.rotate(((marker.heading_deg ?? 0) * Math.PI) / 180);
  // In a search the colours tell the vehicles apart, so size tells which is selected.
  if (marker.tint !== null && marker.kind === "other_vehicle") context.scale(0.8, 0.8);
  context.strokeStyle = colour("map-casing");
  context.lineWidth = 6;
  context.stroke(path);
  if (symbol.fill) {
    context.fillStyle = colour(marker.tint === null ? symbol.fill : `fleet-${marker.tint}`);
    context.fill(path);
  }
  context.strokeStyle = colour(symbol.edge);
  context.lineWidth = symbol.fill ? 1.5 : 2.5;
  context.stroke(path);
  context.restore();

  context.font = LABEL_FONT;
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.strokeStyle = colour("map-sea");
  context.lineWidth = 4;
  context.strokeText(marker.label, x, y);
  context.fillStyle = colour(symbol.edge);
  context.fillText(marker.label, x, y);
}

const style = new Style({
  renderer(pixel, { context, feature, pixelRatio }) {
    const [x, y] = pixel as [number, number];
    context.save();
    context.translate(x, y);
    context.scale(pixelRatio, pixelRatio);
    paint(feature.get("marker") as Marker, feature.get("offset") ?? [0, -26], context);
    context.restore();
  },
});

/** Vehicles and places. Later markers lie on top. */
export class Markers {
  private readonly source = new VectorSource({ wrapX: false, useSpatialIndex: false });
  readonly layer = new VectorLayer({ source: this.source, style, updateWhileInteracting: true });

  constructor() {
    this.layer.on("prerender", ({ context, frameState }) => {
      if (!frameState || !(context instanceof CanvasRenderingContext2D)) return;
      const features = this.source.getFeatures().reverse();
      context.save();
      context.font = LABEL_FONT;
      const labels = features.map((feature) => {
        const { kind, label } = feature.get("marker") as Marker;
        const at = (feature.getGeometry() as Point).getCoordinates();
        const [x = 0, y = 0] = apply(frameState.coordinateToPixelTransform, at);
        // Vehicles are named above and places below, since a vehicle often sits on one.
        return { x, y, width: context.measureText(label).width, below: SYMBOLS[kind].path !== undefined };
      });
      context.restore();
      for (const [index, offset] of placeLabels(labels).entries()) features[index]?.set("offset", offset, true);
    });
  }

  show(markers: Marker[], projector: Projector): void {
    this.source.clear(true);
    this.source.addFeatures(
      markers.map((marker) => new Feature({ marker, geometry: new Point(projector.point(marker.lon, marker.lat)) })),
    );
  }
}
