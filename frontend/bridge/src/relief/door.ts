import type { Grid, Status } from "./grid";
import type { Stage } from "./stage";

/** The 3-D view. three.js is large, so it is a file of its own that is fetched only now. */
export class ReliefView {
  private readonly stage: Promise<Stage | undefined>;

  constructor(target: HTMLElement, report: (status: Status) => void) {
    const module: Promise<typeof import("./stage")> = import(new URL("relief.js", import.meta.url).href);
    this.stage = module.then(({ openStage }) => openStage(target, report)).catch(() => void report("unloaded"));
  }

  /** `header` is a Grid without its depths. */
  setGrid(header: string, depths_m: Float32Array): void {
    this.stage.then((stage) => stage?.setGrid({ ...(JSON.parse(header) as Grid), depths_m }));
  }

  /** Drapes a tile layer over the grid, afresh. With an empty path the grid is coloured by depth. */
  drape(path: string, query: string): void {
    this.stage.then((stage) => stage?.drape(path, query));
  }

  exaggerate(factor: number): void {
    this.stage.then((stage) => stage?.exaggerate(factor));
  }

  resetView(): void {
    this.stage.then((stage) => stage?.resetView());
  }

  destroy(): void {
    this.stage.then((stage) => stage?.destroy());
  }
}
