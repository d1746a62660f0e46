import Layer from "ol/layer/Layer";
import type { FrameState } from "ol/Map";
import { fromLonLat } from "ol/proj";
import { colour, font } from "./palette";
import { longitudeOf, placeOf } from "./projector";

const LEAST_GAP_PX = 130;

/** The least round step, in degrees, that is at least `least`. `parts` is 1 for degrees, to 3 with seconds. */
function roundStep(least: number, parts: number): number {
  if (parts > 1 && least < 1) return (least > 0.5 ? 60 : roundStep(60 * least, parts - 1)) / 60;
  if (least > 10) return least > 30 ? 90 : 30;
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => (first + index) * step);
}

function label(degrees: number, step: number, parts: number, positive: string, negative: string): string {
  const sixtieths = Math.min(parts - 1, Math.max(0, Math.ceil(-Math.log(step) / Math.log(60) - 1e-9)));
  const decimals = Math.max(0, Math.ceil(-Math.log10(step * 60 ** sixtieths) - 1e-9));
  const size = Number((Math.abs(degrees) * 60 ** sixtieths).toFixed(decimals));
  const text = ["°", "′", "″"].slice(0, sixtieths + 1).map((mark, index) => {
    const whole = size / 60 ** (sixtieths - index);
    const part = index === 0 ? whole : whole % 60;
    return `${index > 0 && part < 10 ? "0" : ""}${index === sixtieths ? part.toFixed(decimals) : Math.floor(part)}${mark}`;
  });
  return `${text.join("")}${size % (180 * 60 ** sixtieths) === 0 ? "" : degrees > 0 ? positive : negative}`;
}

function paint(context: CanvasRenderingContext2D, frame: FrameState, parts: number): void {
  const [width = 0, height = 0] = frame.size;
  const [west = 0, south = 0, east = 0, north = 0] = frame.extent ?? [];
  const { resolution } = frame.viewState;
  const [southLat, northLat] = [placeOf([0, south]).lat, placeOf([0, north]).lat];
  const lonStep = roundStep(longitudeOf(resolution * LEAST_GAP_PX), parts);
  const latStep = roundStep(((northLat - southLat) / height) * LEAST_GAP_PX, parts);
  const labels: [string, number, number][] = [];

  context.fillStyle = colour("map-grid");
  for (const lon of multiples(lonStep, longitudeOf(west), longitudeOf(east))) {
    const x = Math.round((lon - longitudeOf(west)) / longitudeOf(resolution));
    context.fillRect(x, 0, 1, height);
    labels.push([label(lon - 360 * Math.round(lon / 360), lonStep, parts, "E", "W"), x + 5, 15]);
  }
  for (const lat of multiples(latStep, southLat, northLat)) {
    const y = Math.round((north - (fromLonLat([0, lat])[1] ?? 0)) / resolution);
    context.fillRect(0, y, width, 1);
    // The corners belong to the longitudes and the scale bar.
    if (y > 40 && y < height - 50) labels.push([label(lat, latStep, parts, "N", "S"), 6, y - 5]);
  }

  context.font = font(11);
  for (const [text, x, y] of labels) {
    // A plate, because a halo is lost on a bright mosaic.
    context.fillStyle = colour("map-sea");
    context.beginPath();
    context.roundRect(x - 3, y - 11, context.measureText(text).width + 6, 15, 3);
    context.fill();
    context.fillStyle = colour("text");
    context.fillText(text, x, y);
  }
}

/** Labelled meridians and parallels. Unlike OpenLayers' own, it goes on down to millimetres. */
export function graticule(): Layer {
  const canvas = document.createElement("canvas");
  canvas.style.cssText = "position:absolute;width:100%;height:100%";
  // Handed a bare canvas, the layers above would draw on it too, and nothing would clear their old marks.
  const container = document.createElement("div");
  container.className = "layer-graticule";
  container.style.cssText = canvas.style.cssText;
  container.append(canvas);
  let painted = "";
  const layer: Layer = new Layer({
    render(frame) {
      const parts = Number(layer.get("parts") ?? 1);
      const wanted = `${frame.extent} ${frame.pixelRatio} ${colour("map-grid")} ${parts}`;
      const context = canvas.getContext("2d");
      if (wanted === painted || !context) return container;
      painted = wanted;
      canvas.width = (frame.size[0] ?? 0) * frame.pixelRatio;
      canvas.height = (frame.size[1] ?? 0) * frame.pixelRatio;
      context.scale(frame.pixelRatio, frame.pixelRatio);
      paint(context, frame, parts);
      return container;
    },
  });
  return layer;
}
