import TileLayer from "ol/layer/Tile";
import type OlMap from "ol/Map";
import ImageTile from "ol/source/ImageTile";
import { tilePicture } from "./tile-pictures";

const DEEPEST_ZOOM = 28;
const RETRY_AFTER_MS = 1500;

/** Tiles whose content changes. The old ones stay on the map until the new ones have come. */
class ChangingSource extends ImageTile {
  constructor() {
    super({ maxZoom: DEEPEST_ZOOM, transition: 0, wrapX: true });
  }

  load(path: string, query: string, revision: string): void {
    this.setLoader((z, x, y, { signal }) => tilePicture(`${path}/${z}/${x}/${y}${query}`, signal));
    this.setKey(`${query} ${revision}`);
    this.setState("ready");
  }
}

/** One of the station's tile layers. */
export class Tiles {
  private shown?: { series: string; layer: TileLayer; source: ChangingSource };
  private loading = false;
  private next?: () => void;
  private last?: () => void;
  private retries = 0;

  constructor(
    private readonly map: OlMap,
    private readonly name: string,
    private readonly zIndex: number,
  ) {
    map.on("rendercomplete", () => {
      this.loading = false;
      this.advance();
    });
  }

  /** Within a series, new tiles replace old ones in place. An empty path hides the layer. */
  show(series: string, path: string, query: string, revision: number): void {
    if (this.shown && (this.shown.series !== series || !path)) {
      this.map.removeLayer(this.shown.layer);
      this.shown.layer.dispose();
      this.shown = undefined;
      this.next = undefined;
      this.last = undefined;
    }
    if (!path) return;
    if (!this.shown) {
      const source = new ChangingSource();
      const layer = new TileLayer({ source, zIndex: this.zIndex, className: `layer-${this.name}` });
      this.shown = { series, layer, source };
      this.retryFailures(source);
      this.map.addLayer(layer);
      this.loading = false;
    }
    const { source } = this.shown;
    this.next = () => source.load(path, query, `${revision} ${this.retries}`);
    this.last = this.next;
    this.advance();
  }

  /**
   * OpenLayers never asks again for a tile that failed, and while it shows an older one in its place it never reports
   * the round complete. So a round with a failure ends here, once it has gone quiet, and another follows.
   */
  private retryFailures(source: ChangingSource): void {
    let [underWay, failed] = [0, false];
    let timer: number | undefined;
    const retry = () => {
      if (this.shown?.source !== source) return;
      failed = false;
      this.retries++;
      this.loading = false;
      this.next = this.last;
      this.advance();
    };
    source.on("tileloadstart", () => {
      underWay++;
      clearTimeout(timer);
    });
    source.on(["tileloadend", "tileloaderror"], ({ type }) => {
      underWay--;
      failed ||= type === "tileloaderror";
      if (failed && underWay === 0) timer = window.setTimeout(retry, RETRY_AFTER_MS);
    });
  }

  /** One round of loading ends before the next begins, or a slow station would never finish any. */
  private advance(): void {
    if (this.loading || !this.next) return;
    this.loading = true;
    this.next();
    this.next = undefined;
    this.map.render();
  }
}
