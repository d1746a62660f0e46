import { intersects } from "ol/extent";
import TileLayer from "ol/layer/Tile";
import type OlMap from "ol/Map";
import ImageTile from "ol/source/ImageTile";
import TileState from "ol/TileState";
import { Lane } from "./lane";

/** Its mirror is `Shown` in frontend/src/map/base_maps.rs. */
export interface BaseMap {
  path: string;
  min_zoom: number;
  max_zoom: number;
  opacity: number;
  /** Whether a missing tile may come later. */
  is_remote: boolean;
}

const TILE_PX = 256;
const DEEPEST_ZOOM = 28;
/** Beneath all of the station's own layers. */
const LOWEST_Z_INDEX = -1000;
/** Further out than this from its first level, a screenful would be many hundreds of tiles. */
const LEVELS_SHRUNK = 2.5;
/** Beyond this a tile is a speck of one pixel, which a canvas cannot pick out. */
const LEVELS_MAGNIFIED = 10;
/** A redraw for every tile would leave a slow computer no time to load the next. */
const REDRAW_AFTER_MS = 150;
const MOST_KEPT = 48;
const PATIENCE_MS = 20_000;
const RETRY_AFTER_MS = 15_000;

type Found = { zoom: number; picture: ImageBitmap } | undefined;

async function fetchTile(url: string): Promise<Found> {
  const response = await fetch(url, { priority: "low", signal: AbortSignal.timeout(PATIENCE_MS) });
  if (response.status === 204) return undefined;
  if (!response.ok) throw new Error(`The station answered ${response.status} for a base map's tile.`);
  return { zoom: Number(response.headers.get("tile-zoom")), picture: await createImageBitmap(await response.blob()) };
}

/** Draws the part of a picture that lies under a tile some levels below it. */
function drawPart(context: CanvasRenderingContext2D, picture: ImageBitmap, levels: number, x: number, y: number): void {
  const used = Math.min(levels, LEVELS_MAGNIFIED);
  const start = (index: number) => -TILE_PX * (Math.floor(index / 2 ** (levels - used)) % 2 ** used);
  context.drawImage(picture, start(x), start(y), TILE_PX * 2 ** used, TILE_PX * 2 ** used);
}

/** Has tiles at every zoom: where the base map has none, a coarser one is magnified. */
class Source extends ImageTile {
  /** By URL, oldest first. Many magnified tiles share one. */
  private readonly fetched = new Map<string, Promise<Found>>();
  readonly removal = new AbortController();
  private redraw?: number;
  private retry?: number;
  private retries = 0;

  constructor(
    private readonly base: BaseMap,
    private readonly map: OlMap,
    lane: Lane,
  ) {
    super({ minZoom: base.min_zoom, maxZoom: DEEPEST_ZOOM, transition: 0, wrapX: true });
    this.setLoader((z, x, y, { signal }) =>
      lane.run(
        () => this.draw(z, x, y),
        () => this.remoteness(z, x, y),
        AbortSignal.any([signal, this.removal.signal]),
      ),
    );
    this.setState("ready");
    this.on("tileloadend", () => {
      this.redraw ??= window.setTimeout(() => {
        this.redraw = undefined;
        map.render();
      }, REDRAW_AFTER_MS);
    });
  }

  /** A tile that is already loading takes no place in the map's own queue, where it would hold up the live layers. */
  override getTile(...address: Parameters<ImageTile["getTile"]>): ReturnType<ImageTile["getTile"]> {
    const tile = super.getTile(...address);
    if (tile?.getState() === TileState.IDLE) tile.load();
    return tile;
  }

  /** How many tiles it lies from the middle of the map, or infinity if it is not on show. */
  private remoteness(z: number, x: number, y: number): number {
    const [view, grid] = [this.map.getView(), this.getTileGrid()];
    if (grid?.getZForResolution(view.getResolution() ?? 1) !== z) return Number.POSITIVE_INFINITY;
    const [extent, [, middleX = 0, middleY = 0]] = [
      view.calculateExtent(),
      grid.getTileCoordForCoordAndZ(view.getCenter() ?? [0, 0], z),
    ];
    const turns = Math.round((x - middleX) / 2 ** z);
    const isShown = intersects(extent, grid.getTileCoordExtent([z, x - turns * 2 ** z, y])) || z < 3;
    return isShown ? Math.hypot(x - turns * 2 ** z - middleX, y - middleY) : Number.POSITIVE_INFINITY;
  }

  private async draw(z: number, x: number, y: number): Promise<HTMLCanvasElement> {
    const level = Math.min(z, this.base.max_zoom);
    const url = `${this.base.path}/${level}/${x >> (z - level)}/${y >> (z - level)}?or_coarser=true`;
    const asked = this.fetched.get(url) ?? fetchTile(url);
    this.fetched.set(url, asked);
    const [oldest] = this.fetched.keys();
    if (oldest && this.fetched.size > MOST_KEPT) this.fetched.delete(oldest);
    const found = await asked.catch(() => this.retryLater());
    if (this.base.is_remote && found?.zoom !== level) this.retryLater();

    const canvas = Object.assign(document.createElement("canvas"), { width: TILE_PX, height: TILE_PX });
    const context = canvas.getContext("2d");
    if (!found || !context) return canvas;
    if (found.zoom === level) {
      drawPart(context, found.picture, z - level, x, y);
    } else {
      // The missing quarter is cut out first, or its neighbours would smear into it.
      const levels = z - found.zoom - 1;
      const half = Math.ceil(found.picture.width / 2);
      const [left, top] = [((x >> levels) & 1) * half, ((y >> levels) & 1) * half];
      drawPart(context, await createImageBitmap(found.picture, left, top, half, half), levels, x, y);
    }
    return canvas;
  }

  private retryLater(): undefined {
    this.retry ??= window.setTimeout(() => {
      this.retry = undefined;
      this.fetched.clear();
      this.setKey(String(++this.retries));
    }, RETRY_AFTER_MS);
  }
}

/** The charts and imagery that are on show. */
export class BaseMaps {
  private readonly layers = new Map<string, TileLayer<Source>>();

  /** A slow tile server holds up no file. */
  private readonly lanes = { files: new Lane(), remote: new Lane() };

  constructor(private readonly map: OlMap) {
    map.on("postrender", () => {
      for (const lane of Object.values(this.lanes)) lane.advance();
    });
  }

  /** From the bottom up. */
  show(bases: BaseMap[]): void {
    for (const [path, layer] of this.layers) {
      if (bases.some((base) => base.path === path)) continue;
      this.map.removeLayer(layer);
      layer.getSource()?.removal.abort();
      layer.dispose();
      this.layers.delete(path);
    }
    for (const [index, base] of bases.entries()) {
      const layer = this.layers.get(base.path) ?? this.add(base);
      layer.setOpacity(base.opacity);
      layer.setZIndex(LOWEST_Z_INDEX + index);
    }
  }

  private add(base: BaseMap): TileLayer<Source> {
    const minZoom = base.min_zoom - LEVELS_SHRUNK;
    const source = new Source(base, this.map, base.is_remote ? this.lanes.remote : this.lanes.files);
    const layer = new TileLayer({ source, className: "layer-base", minZoom });
    this.layers.set(base.path, layer);
    this.map.addLayer(layer);
    return layer;
  }
}
