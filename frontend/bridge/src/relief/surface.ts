import { BufferGeometry, Color, Float32BufferAttribute } from "three";
import type { Grid } from "./grid";

/** Viridis from shallow to deep, as in the bathymetry tiles and in .depth-scale. */
const RAMP = ["#fde725", "#addc30", "#5ec962", "#28ae80", "#21918c", "#2c728e", "#3b528b", "#472d7b", "#440154"].map(
  (hex) => new Color(hex),
);

function rampAt(share: number): Color {
  const step = Math.min(Math.max(share, 0), 1) * (RAMP.length - 1);
  const [from, to] = [RAMP[Math.floor(step)], RAMP[Math.ceil(step)]];
  return from && to ? from.clone().lerp(to, step % 1) : new Color();
}

/** The mean of the sounded cells that meet at a corner, so that even a line one cell wide has a surface. */
function cornerDepth({ columns, rows, depths_m }: Grid, column: number, row: number): number | undefined {
  let [sum, count] = [0, 0];
  for (let down = Math.max(row - 1, 0); down <= Math.min(row, rows - 1); down++) {
    for (let across = Math.max(column - 1, 0); across <= Math.min(column, columns - 1); across++) {
      const depth = depths_m[down * columns + across] ?? Number.NaN;
      if (!Number.isNaN(depth)) [sum, count] = [sum + depth, count + 1];
    }
  }
  return count > 0 ? sum / count : undefined;
}

/** Metres from the middle of the grid: x east, y up, z south. Cells with no sounding are left open. */
export function surfaceOf(grid: Grid): BufferGeometry {
  const { columns, rows, shallowest_m, deepest_m } = grid;
  const middle = (shallowest_m + deepest_m) / 2;
  const [positions, uvs, colours, triangles]: [number[], number[], number[], number[]] = [[], [], [], []];
  for (let row = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++) {
      const [u, v, depth] = [column / columns, row / rows, cornerDepth(grid, column, row) ?? middle];
      positions.push((u - 0.5) * grid.width_m, middle - depth, (v - 0.5) * grid.height_m);
      uvs.push(u, 1 - v);
      const { r, g, b } = rampAt((depth - shallowest_m) / (deepest_m - shallowest_m || 1));
      colours.push(r, g, b);
      if (row === rows || column === columns || Number.isNaN(grid.depths_m[row * columns + column])) continue;
      const [above, below] = [row * (columns + 1) + column, (row + 1) * (columns + 1) + column];
      triangles.push(above, below, above + 1, above + 1, below, below + 1);
    }
  }
  const surface = new BufferGeometry();
  surface.setAttribute("position", new Float32BufferAttribute(positions, 3));
  surface.setAttribute("uv", new Float32BufferAttribute(uvs, 2));
  surface.setAttribute("color", new Float32BufferAttribute(colours, 3));
  surface.setIndex(triangles);
  surface.computeVertexNormals();
  return surface;
}
