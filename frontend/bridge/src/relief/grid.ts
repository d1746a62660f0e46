/** The seabed's depths, row by row from the north-west corner. NaN where there is no sounding. */
export interface Grid {
  bounds: { west: number; south: number; east: number; north: number };
  width_m: number;
  height_m: number;
  columns: number;
  rows: number;
  shallowest_m: number;
  deepest_m: number;
  depths_m: Float32Array;
}

/** What the view has to say. Its mirror is `Status` in frontend/src/components/relief.rs. */
export type Status = "ready" | "draping" | "undraped" | "no_webgl" | "lost" | "unloaded";
