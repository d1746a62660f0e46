import { tilePicture } from "../tile-pictures";
import type { Grid } from "./grid";

const TILE_PX = 256;
const MOST_PX = 2560;
const DEEPEST_ZOOM = 28;
/** Seabed that was sounded but not seen. */
const UNSEEN = "#6d767d";

/** Web Mercator, from 0 to 1 eastwards and southwards. */
function onWorld(lon: number, lat: number): [number, number] {
  return [lon / 360 + 0.5, 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI)];
}

/** A picture of exactly the grid's bounds. Its tiles come one at a time, to leave connections free for commands. */
export async function stitch({ bounds }: Grid, path: string, query: string, signal: AbortSignal) {
  const [[west, north], [east, south]] = [onWorld(bounds.west, bounds.north), onWorld(bounds.east, bounds.south)];
  const fitting = Math.floor(Math.log2(MOST_PX / TILE_PX / Math.max(east - west, south - north)));
  const zoom = Math.min(Math.max(fitting, 0), DEEPEST_ZOOM);
  const across = 2 ** zoom;
  const pixel = (share: number) => Math.round(share * across * TILE_PX);
  const canvas = document.createElement("canvas");
  canvas.width = Math.max(pixel(east) - pixel(west), 1);
  canvas.height = Math.max(pixel(south) - pixel(north), 1);
  const context = canvas.getContext("2d");
  if (!context) throw new Error("The browser gave no canvas.");
  context.fillStyle = UNSEEN;
  context.fillRect(0, 0, canvas.width, canvas.height);
  for (let y = Math.max(Math.floor(north * across), 0); y < Math.min(south, 1) * across; y++) {
    for (let x = Math.floor(west * across); x < east * across; x++) {
      const tile = await tilePicture(`${path}/${zoom}/${(x + across) % across}/${y}${query}`, signal);
      context.drawImage(tile, x * TILE_PX - pixel(west), y * TILE_PX - pixel(north));
    }
  }
  return canvas;
}
