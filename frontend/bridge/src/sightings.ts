import type { Coordinate } from "ol/coordinate";
import Feature from "ol/Feature";
import { Point } from "ol/geom";
import VectorLayer from "ol/layer/Vector";
import VectorSource from "ol/source/Vector";
import { Style } from "ol/style";
import type { LatLon } from "./events";
import { colour } from "./palette";
import type { Projector } from "./projector";

/** Its mirror is in frontend/src/map/fleet.rs. */
export interface Pin {
  id: number;
  place: LatLon;
  picture_url: string;
  confirmed: boolean;
  chosen: boolean;
}

const SIDE_PX = 44;
/** The picture stands above its place, and hides none of the object in the mosaic. */
const STEM_PX = 14;
const TOP_PX = -STEM_PX - SIDE_PX;
const OUTLINE = `M0 0-6-${STEM_PX}H-${SIDE_PX / 2}V${TOP_PX}H${SIDE_PX / 2}V-${STEM_PX}H6Z`;
const TICK = "M-4 0-1 3.5 4-3";
const QUESTION = "M-2.5-2.5C-2.5-6 2.8-6 2.8-2.7 2.8-.8 0-.8 0 1.5M0 4.4V4.5";

function paint(pin: Pin, picture: HTMLImageElement, context: CanvasRenderingContext2D): void {
  const edge = colour(pin.confirmed ? "map-cell" : "warning");
  const outline = new Path2D(OUTLINE);
  if (pin.chosen) context.scale(1.4, 1.4);
  context.lineJoin = context.lineCap = "round";
  context.strokeStyle = colour("map-casing");
  context.lineWidth = 4;
  context.stroke(outline);
  context.fillStyle = edge;
  context.fill(outline);
  const { naturalWidth: width, naturalHeight: height } = picture;
  const [side, shown] = [Math.min(width, height), SIDE_PX - 5];
  if (side > 0) {
    context.drawImage(
      picture,
      (width - side) / 2,
      (height - side) / 2,
      side,
      side,
      -shown / 2,
      TOP_PX + 2.5,
      shown,
      shown,
    );
  }
  context.translate(SIDE_PX / 2, TOP_PX);
  context.beginPath();
  context.arc(0, 0, 8.5, 0, 2 * Math.PI);
  context.fill();
  context.strokeStyle = colour("surface");
  context.lineWidth = 2;
  context.stroke(new Path2D(pin.confirmed ? TICK : QUESTION));
}

/** Sightings, each as its picture on a stem. */
export class Sightings {
  private pictures = new Map<string, HTMLImageElement>();
  private shown: { id: number; at: Coordinate }[] = [];
  private readonly source = new VectorSource({ wrapX: false, useSpatialIndex: false });
  readonly layer = new VectorLayer({ source: this.source, updateWhileInteracting: true });

  show(pins: Pin[], projector: Projector): void {
    this.pictures = new Map(pins.map(({ picture_url: url }) => [url, this.pictures.get(url) ?? this.load(url)]));
    this.shown = [];
    const features = pins.map((pin) => {
      const [at, picture] = [projector.point(pin.place.lon, pin.place.lat), this.pictures.get(pin.picture_url)];
      this.shown.unshift({ id: pin.id, at });
      const feature = new Feature(new Point(at));
      const style = new Style({
        zIndex: Number(pin.chosen),
        renderer(pixel, { context, pixelRatio }) {
          context.save();
          context.translate(...(pixel as [number, number]));
          context.scale(pixelRatio, pixelRatio);
          if (picture) paint(pin, picture, context);
          context.restore();
        },
      });
      feature.setStyle(style);
      return feature;
    });
    this.source.clear(true);
    this.source.addFeatures(features);
  }

  /** The id of the sighting whose picture lies at a place. */
  under([x = 0, y = 0]: Coordinate, resolution: number): number | null {
    const hit = this.shown.find(({ at: [pinX = 0, pinY = 0] }) => {
      const [rightPx, upPx] = [(x - pinX) / resolution, (y - pinY) / resolution];
      return Math.abs(rightPx) <= SIDE_PX / 2 && upPx >= STEM_PX / 2 && upPx <= -TOP_PX;
    });
    return hit?.id ?? null;
  }

  private load(url: string): HTMLImageElement {
    const picture = new Image();
    picture.addEventListener("load", () => this.layer.changed());
    picture.src = url;
    return picture;
  }
}
