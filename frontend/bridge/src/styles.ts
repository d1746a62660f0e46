import { Circle, Fill, Stroke, Style } from "ol/style";
import { colour } from "./palette";

function line(name: string, width: number, lineDash?: number[]): Style {
  return new Style({ stroke: new Stroke({ color: colour(name), width, lineDash }), zIndex: 1 });
}

/** A line with an edge, so that it reads over any picture. */
function cased(name: string, width: number, lineDash?: number[]): Style[] {
  const casing = new Style({ stroke: new Stroke({ color: colour("map-casing"), width: width + 2, lineDash }) });
  return [casing, line(name, width, lineDash)];
}

function fill(name: string): Style {
  return new Style({ fill: new Fill({ color: colour(name) }) });
}

function dot(radius: number, inside: string, edge: string): Style {
  const stroke = new Stroke({ color: colour(edge), width: 2 });
  return new Style({ image: new Circle({ radius, fill: new Fill({ color: colour(inside) }), stroke }), zIndex: 2 });
}

export const looks = {
  area: () => [fill("map-area-fill"), ...cased("map-area", 2)],
  drawn: () => [fill("map-draft-fill"), ...cased("map-draft", 2.5)],
  "drawn-idle": () => [line("map-draft", 1.5, [2, 6])],
  sketch: () => cased("map-draft", 2.5, [8, 6]),
  corner: () => [dot(7, "surface", "map-draft")],
  "first-corner": () => [dot(10, "map-draft", "surface")],
  midpoint: () => [dot(4.5, "map-draft", "surface")],
  "held-survey": () => cased("map-route", 1.5),
  "held-transit": () => [line("map-route", 1.25, [4, 5])],
  "flown-survey": () => [line("map-flown", 1)],
  "flown-transit": () => [line("map-flown", 1, [2, 5])],
  "preview-survey": () => [line("map-draft", 1.5)],
  "preview-transit": () => [line("map-route", 1.25, [4, 5])],
  track: () => [line("map-track", 1.5)],
} satisfies Record<string, () => Style[]>;

export type Look = keyof typeof looks;
