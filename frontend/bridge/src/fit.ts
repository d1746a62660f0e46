import type { Coordinate } from "ol/coordinate";
import { type Extent, getHeight, getWidth } from "ol/extent";
import type OlMap from "ol/Map";

const MARGIN_PX = 64;
/** Clear of the scale bar and the lock indicator. */
const BOTTOM_MARGIN_PX = 88;
const GAP_PX = 16;
const DEEPEST_ZOOM = 23;

/** How far the camera inset reaches in from the top right. Room is kept for a hidden one, sized as in map.css. */
function insetReach(map: OlMap): [number, number] {
  const pane = (map.getViewport() as HTMLElement).getBoundingClientRect();
  const inset = document.querySelector(".camera")?.getBoundingClientRect();
  if (inset?.width) return [pane.right - inset.left, inset.bottom - pane.top];
  const width = Math.min(Math.max(0.26 * pane.width, 168), 300);
  return [width + 12, 0.75 * width + 54];
}

/** The room to leave at the bottom, which grows with a legend or a frame on show there. */
function bottomMargin(map: OlMap): number {
  const pane = (map.getViewport() as HTMLElement).getBoundingClientRect();
  const boxes = Array.from(
    document.querySelectorAll(".frame-strip, .chosen-sighting, .depth-legend, .state-plot"),
    (it) => it.getBoundingClientRect(),
  );
  const reaches = boxes.filter((box) => box.height > 0).map((box) => pane.bottom - box.top + GAP_PX);
  return Math.max(BOTTOM_MARGIN_PX, Math.min(Math.max(...reaches), 0.55 * pane.height));
}

/** Brings an extent into view, as large as it can be without going under what floats over the map. */
export function fit(map: OlMap, extent: Extent): void {
  const margin = bottomMargin(map);
  fitAbove(map, extent, margin);
  // The change that asked for this may also open or close something at the bottom.
  requestAnimationFrame(() => {
    if (bottomMargin(map) !== margin) fitAbove(map, extent, bottomMargin(map));
  });
}

function fitAbove(map: OlMap, extent: Extent, bottom: number): void {
  map.updateSize();
  const [width = 0, height = 0] = map.getSize() ?? [];
  const view = map.getView();
  const fitWithin = (top: number, right: number) => {
    view.fit(extent, { padding: [top, right, bottom, MARGIN_PX], maxZoom: DEEPEST_ZOOM });
    return view.getResolution() ?? 1;
  };
  const [across, down] = insetReach(map);
  const resolution = fitWithin(MARGIN_PX, MARGIN_PX);
  const freeRight = (width - getWidth(extent) / resolution) / 2;
  const freeAbove = (height - bottom + BOTTOM_MARGIN_PX - getHeight(extent) / resolution) / 2;
  if (freeRight >= across || freeAbove >= down) return;
  const beside = () => fitWithin(MARGIN_PX, Math.min(across + GAP_PX, 0.7 * width));
  const beneath = () => fitWithin(Math.min(down + GAP_PX, 0.7 * height, height - bottom - MARGIN_PX), MARGIN_PX);
  if (beside() < beneath()) beside();
}

/** Slides the map up if the strip of frames has opened over the place that they show. */
export function uncover(map: OlMap, place: Coordinate): void {
  const pane = (map.getViewport() as HTMLElement).getBoundingClientRect();
  const strip = document.querySelector(".frame-strip")?.getBoundingClientRect();
  const [across = 0, down = 0] = map.getPixelFromCoordinate(place) ?? [];
  if (!strip?.height || pane.left + across > strip.right + GAP_PX) return;
  const hiddenPx = pane.top + down + GAP_PX - strip.top;
  const view = map.getView();
  const [x = 0, y = 0] = view.getCenter() ?? [];
  const rise = (hiddenPx + MARGIN_PX) * (view.getResolution() ?? 0);
  if (hiddenPx > 0) view.animate({ center: [x, y - rise], duration: 200 });
}
