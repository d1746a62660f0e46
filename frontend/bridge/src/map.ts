import ScaleLine from "ol/control/ScaleLine";
import { boundingExtent } from "ol/extent";
import { MultiLineString } from "ol/geom";
import { defaults as defaultInteractions } from "ol/interaction/defaults";
import OlMap from "ol/Map";
import { fromLonLat } from "ol/proj";
import View from "ol/View";
import { type Annotation, annotationShapes } from "./annotations";
import { type BaseMap, BaseMaps } from "./base-maps";
import { type EditMode, Editor } from "./editor";
import type { Report } from "./events";
import { fit, uncover } from "./fit";
import { type Allotted, Regions } from "./fleet";
import { graticule } from "./graticule";
import { areaShapes, type Patch, patchShapes } from "./ground";
import { Links } from "./links";
import { type Marker, Markers } from "./markers";
import { type Figure, ProgramLayers, type ProgramRole } from "./program";
import { longitudeOf, Projector, placeOf } from "./projector";
import { Route } from "./route";
import { Shapes, shape } from "./shapes";
import { type Pin, Sightings } from "./sightings";
import { Tiles } from "./tiles";

/** A browser opens six connections to a host. Tiles leave some free, so that a Stop never waits behind them. */
const MOST_TILES_LOADING = 2;

/** The map. Lines cross the bridge as runs of longitude and latitude pairs. */
export class MapView {
  private readonly view = new View({ center: [0, 0], zoom: 2, maxZoom: 30, enableRotation: false });
  private readonly projector = new Projector();
  private readonly graticule = graticule();
  private readonly heldArea = new Shapes();
  private readonly routes = { held: new Route("held"), preview: new Route("preview") };
  private readonly patches = {
    only: new Shapes(),
    unseen: new Shapes(),
    cells: new Shapes(),
    rectangle: new Shapes(),
    "rectangle-next": new Shapes(),
    remaining: new Shapes(),
  };
  private readonly tracks = new Shapes();
  private readonly regions = new Regions();
  private readonly hearing = new Shapes();
  private readonly sightings = new Sightings();
  private readonly links = new Links();
  private readonly annotations = new Shapes();
  private readonly markers = new Markers();
  private readonly tiles = new Map<string, Tiles>();
  private readonly map: OlMap;
  private readonly baseMaps: BaseMaps;
  private readonly editor: Editor;
  private readonly program: ProgramLayers;

  constructor(target: HTMLElement, scaleTarget: HTMLElement, onEvent: (json: string) => void) {
    const report: Report = (event) => onEvent(JSON.stringify(event));
    this.map = new OlMap({
      target,
      view: this.view,
      maxTilesLoading: MOST_TILES_LOADING,
      moveTolerance: 4,
      controls: [new ScaleLine({ target: scaleTarget, minWidth: 80 })],
      interactions: defaultInteractions({ doubleClickZoom: false }),
    });
    this.baseMaps = new BaseMaps(this.map);
    this.editor = new Editor(this.map, report, (at) => ({
      link: this.links.under(at, this.view.getResolution() ?? 1),
      target: this.program.targetAt(at),
      sighting: this.sightings.under(at, this.view.getResolution() ?? 1),
    }));
    this.program = new ProgramLayers(this.map, report);
    const { held, preview } = this.routes;
    const { only, unseen, cells, rectangle, "rectangle-next": next, remaining } = this.patches;
    const { area, sketchLine } = this.editor;
    const plans = [remaining, only, held, this.tracks, preview, this.heldArea, unseen, cells, next, rectangle];
    const program = Object.values(this.program.roles);
    const points = [this.hearing, this.annotations, this.sightings, this.markers];
    const drawn = [...plans, this.regions, this.links, area, sketchLine, ...program, ...points];
    for (const layer of [this.graticule, ...drawn.map((each) => each.layer)]) this.map.addLayer(layer);

    this.view.on("change:center", () => this.projector.lookAt(this.view.getCenter()?.[0] ?? 0));
    this.map.on("pointermove", ({ coordinate }) => report({ pointer: placeOf(coordinate) }));
    this.map.on("moveend", () => report({ view: this.inView() }));
    this.map.on("pointerdrag", () => report("pan"));
    target.addEventListener("pointerleave", () => report({ pointer: null }));
    target.addEventListener("keydown", (event) => {
      const centre = this.view.getCenter();
      if (event.key.startsWith("Arrow")) report("pan");
      if (event.key === " " && centre && !event.repeat) this.editor.click(centre);
    });
  }

  /** `depth` orders the tile layers: a deeper one lies beneath. */
  setTiles(name: string, depth: number, series: string, path: string, query: string, revision: number): void {
    const tiles = this.tiles.get(name) ?? new Tiles(this.map, name, -1 - depth);
    this.tiles.set(name, tiles);
    tiles.show(series, path, query, revision);
  }

  setBaseMaps(json: string): void {
    this.baseMaps.show(JSON.parse(json) as BaseMap[]);
  }

  /** 1 for degrees, 2 with minutes, and 3 with seconds too. */
  setGraticuleParts(parts: number): void {
    this.graticule.set("parts", parts);
    this.graticule.changed();
  }

  /** A faint one is only an outline, so that its zones do not pass for those of the drawing. */
  setHeldArea(lonLat: Float64Array, ends: Uint32Array, kinds: Uint8Array, faint: boolean): void {
    this.projector.draw("held area", () => {
      this.heldArea.show(areaShapes(this.projector.lines(lonLat, ends), kinds, faint ? "area-faint" : "area"));
    });
  }

  setPatches(role: Patch, lonLat: Float64Array, ends: Uint32Array, kinds: Uint8Array): void {
    this.projector.draw(role, () => {
      this.patches[role].show(patchShapes(this.projector.lines(lonLat, ends), kinds, role));
    });
  }

  setRoute(role: "held" | "preview", lonLat: Float64Array, isTransit: Uint8Array): void {
    this.projector.draw(role, () => this.routes[role].set(this.projector.line(lonLat), isTransit));
  }

  setReachedWaypoint(index: number): void {
    this.routes.held.reach(index);
  }

  setTracks(lonLat: Float64Array, ends: Uint32Array): void {
    this.projector.draw("tracks", () => {
      const lines = this.projector.lines(lonLat, ends).filter((line) => line.length > 1);
      this.tracks.show(lines.length > 0 ? [shape("track", new MultiLineString(lines))] : []);
    });
  }

  setMarkers(json: string): void {
    const markers = JSON.parse(json) as Marker[];
    this.projector.draw("markers", () => this.markers.show(markers, this.projector));
  }

  setRegions(json: string): void {
    const shares = JSON.parse(json) as Allotted[];
    this.projector.draw("regions", () => this.regions.show(shares, this.projector));
  }

  /** Two points for each pair of vehicles in touch. */
  setHearing(lonLat: Float64Array): void {
    const ends = Uint32Array.from({ length: lonLat.length / 4 }, (_, pair) => 2 * pair + 2);
    this.projector.draw("hearing", () => {
      this.hearing.show(
        ends.length > 0 ? [shape("hearing", new MultiLineString(this.projector.lines(lonLat, ends)))] : [],
      );
    });
  }

  setSightings(json: string): void {
    const pins = JSON.parse(json) as Pin[];
    this.projector.draw("sightings", () => this.sightings.show(pins, this.projector));
  }

  /** Each link is two points. */
  setLinks(lonLat: Float64Array, looks: Uint8Array): void {
    this.projector.draw("links", () => this.links.set(this.projector.line(lonLat), looks));
  }

  setAnnotations(json: string): void {
    const annotations = JSON.parse(json) as Annotation[];
    this.projector.draw("annotations", () => this.annotations.show(annotationShapes(annotations, this.projector)));
  }

  setDrawnArea(lonLat: Float64Array, ends: Uint32Array, kinds: Uint8Array, mode: EditMode): void {
    this.projector.draw("drawn area", () => this.editor.setArea(this.projector.lines(lonLat, ends), kinds, mode));
  }

  setSketch(lonLat: Float64Array): void {
    this.projector.draw("sketch", () => this.editor.setSketch(this.projector.line(lonLat)));
  }

  setProgram(role: ProgramRole, json: string): void {
    const figures = JSON.parse(json) as Figure[];
    this.projector.draw(`program ${role}`, () => this.program.show(role, figures, this.projector));
  }

  setProgramTargets(lonLat: Float64Array, canDrag: boolean): void {
    this.projector.draw("program targets", () => this.program.setTargets(this.projector.line(lonLat), canDrag));
  }

  fit(west: number, south: number, east: number, north: number): void {
    fit(this.map, boundingExtent([fromLonLat([west, south]), fromLonLat([east, north])]));
  }

  centreOn(lon: number, lat: number): void {
    if (!this.view.getAnimating() && !this.view.getInteracting()) this.view.setCenter(this.projector.point(lon, lat));
  }

  uncover(lon: number, lat: number): void {
    requestAnimationFrame(() => uncover(this.map, this.projector.point(lon, lat)));
  }

  zoomBy(steps: number): void {
    this.view.animate({ zoom: (this.view.getZoom() ?? 0) + steps, duration: 150 });
  }

  /** Draws again in the colours of the present theme. */
  restyle(): void {
    for (const layer of this.map.getAllLayers()) layer.changed();
  }

  private inView() {
    const [left = 0, bottom = 0, right = 0, top = 0] = this.view.calculateExtent();
    const centre = placeOf(this.view.getCenter() ?? [0, 0]);
    const reach = Math.min(longitudeOf(right - left) / 2, 180);
    const [south, north] = [placeOf([0, bottom]).lat, placeOf([0, top]).lat];
    return { centre, bounds: { west: centre.lon - reach, south, east: centre.lon + reach, north } };
  }
}
