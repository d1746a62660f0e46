export interface LatLon {
  lat: number;
  lon: number;
}

/** A corner of the drawn area. Rings are counted through the areas and then the zones, each outline before its holes. */
export interface Corner {
  ring: number;
  index: number;
}

/** What a click fell on: a link's or a program target's index, or a sighting's id. */
export interface Under {
  link: number | null;
  target: number | null;
  sighting: number | null;
}

/** What the operator did on the map. Its mirror is `MapEvent` in frontend/src/bridge.rs. */
export type MapEvent =
  | { click: { at: LatLon; corner: Corner | null; closes_sketch: boolean } & Under }
  | { drag: { at: LatLon; corner: Corner; first: boolean; inserts: boolean } }
  | { remove: Corner }
  | { pointer: LatLon | null }
  | { view: { centre: LatLon; bounds: { west: number; south: number; east: number; north: number } } }
  | { program: { drag: { at: LatLon; target: number } } | { remove: number } | "drop" }
  | "drop"
  | "pan";

export type Report = (event: MapEvent) => void;
