// The entry point of relief.js, which alone holds three.js.
import {
  AmbientLight,
  CanvasTexture,
  DirectionalLight,
  DoubleSide,
  Mesh,
  MeshLambertMaterial,
  PerspectiveCamera,
  Scene,
  SRGBColorSpace,
  WebGLRenderer,
} from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { stitch } from "./drape";
import type { Grid, Status } from "./grid";
import { surfaceOf } from "./surface";

const FIELD_OF_VIEW_DEG = 40;
const KEY_TURN_RAD = 0.1;

export function openStage(target: HTMLElement, report: (status: Status) => void): Stage | undefined {
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("webgl2", { antialias: true });
  report(context ? "ready" : "no_webgl");
  return context ? new Stage(target, new WebGLRenderer({ canvas, context, alpha: true }), report) : undefined;
}

/** The seabed under an orbiting camera. It is drawn only when something changes. */
export class Stage {
  private readonly scene = new Scene();
  private readonly camera = new PerspectiveCamera(FIELD_OF_VIEW_DEG);
  private readonly byDepth = new MeshLambertMaterial({ vertexColors: true, side: DoubleSide });
  private readonly draped = new MeshLambertMaterial({ side: DoubleSide });
  private readonly seabed = new Mesh(undefined, this.byDepth);
  private readonly closed = new AbortController();
  private readonly resizing = new ResizeObserver(() => this.resize());
  private readonly controls: OrbitControls;
  private grid?: Grid;
  private layer = { path: "", query: "" };
  private stitching = false;
  private behind = false;
  private steered = false;
  private frame = 0;

  constructor(
    private readonly target: HTMLElement,
    private readonly renderer: WebGLRenderer,
    private readonly report: (status: Status) => void,
  ) {
    // From the north-west, as on a shaded chart. Level ground keeps about the picture's own brightness.
    const sun = new DirectionalLight(0xffffff, 3);
    sun.position.set(-1, 1.2, -1);
    this.scene.add(this.seabed, sun, new AmbientLight(0xffffff, 1.2));
    target.append(renderer.domElement);
    this.controls = new OrbitControls(this.camera, renderer.domElement);
    this.controls.maxPolarAngle = Math.PI / 2;
    this.controls.zoomToCursor = true;
    this.controls.screenSpacePanning = false;
    this.controls.addEventListener("change", () => this.draw());
    this.controls.addEventListener("start", () => {
      this.steered = true;
    });
    const { signal } = this.closed;
    target.addEventListener("keydown", (event) => this.press(event), { signal });
    renderer.domElement.addEventListener("webglcontextlost", () => report("lost"), { signal });
    renderer.domElement.addEventListener("webglcontextrestored", () => this.restore(), { signal });
    this.resizing.observe(target);
  }

  setGrid(grid: Grid): void {
    this.grid = grid;
    this.refresh();
  }

  drape(path: string, query: string): void {
    this.layer = { path, query };
    this.refresh();
  }

  exaggerate(factor: number): void {
    this.seabed.scale.y = factor;
    this.draw();
  }

  /** From the south, with all of the grid in view. */
  resetView(): void {
    if (!this.grid) return;
    const radius = Math.hypot(this.grid.width_m, this.grid.height_m) / 2;
    const range = radius / Math.tan((FIELD_OF_VIEW_DEG * Math.PI) / 360) / Math.min(this.camera.aspect, 1);
    this.steered = false;
    this.camera.position.set(0, 0.7 * range, 0.75 * range);
    this.controls.target.set(0, 0, 0);
    this.controls.minDistance = radius / 100;
    this.controls.maxDistance = 4 * range;
    this.camera.near = radius / 500;
    this.camera.far = 20 * range;
    this.camera.updateProjectionMatrix();
    this.controls.update();
    this.draw();
  }

  destroy(): void {
    this.closed.abort();
    this.resizing.disconnect();
    cancelAnimationFrame(this.frame);
    this.controls.dispose();
    this.renderer.dispose();
    this.renderer.forceContextLoss();
    this.renderer.domElement.remove();
  }

  /** One picture is stitched at a time, and goes on show together with the grid that it was cut to fit. */
  private async refresh(): Promise<void> {
    this.behind = true;
    if (this.grid && (!this.layer.path || !this.draped.map)) this.show(this.grid);
    if (this.stitching) return;
    this.stitching = true;
    while (this.behind && this.grid && this.layer.path && !this.closed.signal.aborted) {
      this.behind = false;
      const { grid, layer } = this;
      if (!this.draped.map) this.report("draping");
      const picture = await stitch(grid, layer.path, layer.query, this.closed.signal).catch(() => undefined);
      if (this.closed.signal.aborted) return;
      if (picture && this.layer.path) this.show(grid, picture);
      this.report(picture ? "ready" : "undraped");
    }
    this.stitching = false;
  }

  private show(grid: Grid, picture?: HTMLCanvasElement): void {
    this.seabed.geometry.dispose();
    this.seabed.geometry = surfaceOf(grid);
    this.draped.map?.dispose();
    this.draped.map = picture ? new CanvasTexture(picture) : null;
    if (this.draped.map) {
      this.draped.map.colorSpace = SRGBColorSpace;
      this.draped.map.anisotropy = 4;
    }
    this.draped.needsUpdate = true;
    this.seabed.material = picture ? this.draped : this.byDepth;
    if (!this.steered) this.resetView();
    this.draw();
  }

  private press(event: KeyboardEvent): void {
    const { controls } = this;
    const move = {
      ArrowLeft: () => controls.rotateLeft(KEY_TURN_RAD),
      ArrowRight: () => controls.rotateLeft(-KEY_TURN_RAD),
      ArrowUp: () => controls.rotateUp(KEY_TURN_RAD),
      ArrowDown: () => controls.rotateUp(-KEY_TURN_RAD),
      "+": () => controls.dollyIn(0.8),
      "-": () => controls.dollyOut(0.8),
    }[event.key];
    if (!move) return;
    event.preventDefault();
    this.steered = true;
    move();
  }

  private restore(): void {
    this.report("ready");
    this.draw();
  }

  private resize(): void {
    const { clientWidth: width, clientHeight: height } = this.target;
    if (width === 0 || height === 0) return;
    this.renderer.setPixelRatio(devicePixelRatio);
    this.renderer.setSize(width, height);
    this.camera.aspect = width / height;
    this.camera.updateProjectionMatrix();
    if (!this.steered) this.resetView();
    this.draw();
  }

  private draw(): void {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => {
      this.renderer.render(this.scene, this.camera);
      // Turns the north arrow.
      this.target.parentElement?.style.setProperty("--north", `${this.controls.getAzimuthalAngle()}rad`);
    });
  }
}
