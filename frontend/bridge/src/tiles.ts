import TileLayer from "ol/layer/Tile";
import type OlMap from "ol/Map";
import ImageTile from "ol/source/ImageTile";

const DEEPEST_ZOOM = 28;

/** Tiles whose content changes. The old ones stay on the map until the new ones have come. */
class ChangingSource extends ImageTile {
  constructor() {
    super({ maxZoom: DEEPEST_ZOOM, transition: 0, wrapX: true });
  }

  load(path: string, query: string, revision: number): void {
    this.setLoader(async (z, x, y, { signal }) => {
      // The address stays the same, so an unchanged tile costs only a check of its ETag.
      const response = await fetch(`${path}/${z}/${x}/${y}${query}`, { cache: "no-cache", priority: "low", signal });
      if (!response.ok) throw new Error(`The station answered ${response.status} for a map tile.`);
      return createImageBitmap(await response.blob());
    });
    this.setKey(`${query} ${revision}`);
    this.setState("ready");
  }
}

/** One of the station's tile layers. */
export class Tiles {
  private shown?: { series: string; layer: TileLayer; source: ChangingSource };
  private loading = false;
  private next?: () => void;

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
    }
    if (!path) return;
    if (!this.shown) {
      const source = new ChangingSource();
      const layer = new TileLayer({ source, zIndex: this.zIndex, className: `layer-${this.name}` });
      this.shown = { series, layer, source };
      this.map.addLayer(layer);
      this.loading = false;
    }
    const { source } = this.shown;
    this.next = () => source.load(path, query, revision);
    this.advance();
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
