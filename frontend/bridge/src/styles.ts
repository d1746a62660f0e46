import { Circle, Fill, Stroke, Style, Text } from "ol/style";
import { colour, font } from "./palette";
import { type Texture, texture } from "./textures";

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

function textured(kind: Texture, name: string): Style {
  return new Style({ fill: new Fill({ color: texture(kind, colour(name)) }) });
}

function dot(radius: number, inside: string, edge: string): Style {
  const stroke = new Stroke({ color: colour(edge), width: 2 });
  return new Style({ image: new Circle({ radius, fill: new Fill({ color: colour(inside) }), stroke }), zIndex: 2 });
}

function ring(radius: number, name: string, width: number): Style {
  return new Style({ image: new Circle({ radius, stroke: new Stroke({ color: colour(name), width }) }), zIndex: 2 });
}

const looks = {
  area: () => [fill("map-area-fill"), ...cased("map-area", 2)],
  "area-faint": () => [line("map-flown", 1.5)],
  skip: () => [textured("dots", "map-skip"), ...cased("map-skip", 2, [7, 5])],
  "keep-out": () => [textured("hatch", "map-keep-out"), ...cased("map-keep-out", 2)],
  hole: () => [textured("hatch", "map-keep-out")],
  unseen: () => [textured("mesh", "map-unseen"), line("map-unseen", 2)],
  only: () => [fill("map-only-fill"), ...cased("map-only", 2)],
  cells: () => [line("map-cell", 2.5)],
  rectangle: () => cased("map-cell", 3),
  "rectangle-next": () => cased("map-cell", 1.5, [6, 5]),
  remaining: () => [textured("mesh", "map-remaining"), line("map-remaining", 1.25)],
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
  hearing: () => cased("text", 2.5, [0.1, 7]),
  "link-navigation": () => cased("map-route", 1, [1, 4]),
  "link-along": () => cased("map-link-along", 3),
  "link-side": () => cased("map-link-side", 1.25),
  "link-forced": () => cased("map-link-forced", 5),
  "link-rejected": () => cased("map-keep-out", 2, [6, 6]),
  chosen: () => [line("map-pick", 9), line("surface", 3)],
  footprint: () => cased("map-pick", 2),
  place: () => [ring(10, "map-casing", 6), ring(10, "map-pick", 3)],
  similar: () => [ring(8, "map-casing", 5), ring(8, "map-pick", 2.5)],
  offered: () => [line("map-route", 1.25, [3, 3])],
  ticked: () => cased("map-pick", 3),
  measure: () => cased("map-pick", 2.5),
  "measure-end": () => [dot(4.5, "map-pick", "surface")],
  region: () => [fill("map-draft-fill"), ...cased("map-draft", 2)],
  "region-holds": () => [fill("map-draft-fill"), ...cased("map-cell", 3.5)],
  "region-chosen": () => [new Style({ stroke: new Stroke({ color: colour("map-pick"), width: 7 }) })],
  "region-name": () => [],
  range: () => cased("map-draft", 2, [3, 7]),
  fence: () => cased("map-keep-out", 2.5, [14, 7]),
  "program-route": () => cased("map-route", 2, [7, 5]),
  waypoint: () => [dot(7, "map-route", "surface")],
  "waypoint-chosen": () => [dot(9, "map-draft", "text")],
  rehearsed: () => cased("replay", 2.5),
  "rehearsed-failsafe": () => cased("map-unseen", 3.5, [2, 6]),
  "rehearsed-now": () => [dot(7, "replay", "surface")],
} satisfies Record<string, () => Style[]>;

export type Look = keyof typeof looks;

const LABEL_COLOURS: Partial<Record<Look, string>> = {
  skip: "map-skip",
  "keep-out": "map-keep-out",
  hole: "map-keep-out",
  unseen: "map-unseen",
  only: "map-only",
  cells: "map-cell",
  rectangle: "map-cell",
};

const LABELLED_ABOVE: Look[] = ["measure", "similar", "region-name", "waypoint", "waypoint-chosen"];

/** A polygon's label shows only where it fits, so a crowded map gains labels as the operator zooms in. */
export function styleOf(look: Look, label?: string): Style[] {
  if (!label) return looks[look]();
  const text = new Text({
    text: label,
    font: font(look === "cells" ? 16 : 12, 700),
    fill: new Fill({ color: colour(LABEL_COLOURS[look] ?? "text") }),
    backgroundFill: new Fill({ color: colour("surface") }),
    // Clear of the number of a cell with the same shape.
    offsetY: look === "unseen" || look === "only" ? 24 : LABELLED_ABOVE.includes(look) ? -18 : 0,
    padding: [2, 3, 0, 4],
  });
  return [...looks[look](), new Style({ text, zIndex: 3 })];
}
