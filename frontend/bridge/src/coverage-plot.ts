import uPlot from "uplot";
import { colour } from "./palette";
import { axisLook } from "./plot";

const HEIGHT_PX = 140;
const LEAST_SPAN_S = 10;
const STEPS_S = [5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200, 86_400, 604_800];

function elapsed(_: uPlot, timesS: number[], _axis: number, _space: number, stepS: number): string[] {
  const [unitS, unit] = stepS < 60 ? [1, "s"] : stepS < 3600 ? [60, "min"] : [3600, "h"];
  return timesS.map((timeS) => (timeS === 0 ? "0" : `${timeS / unitS} ${unit}`));
}

function brief(_: uPlot, areasM2: number[]): string[] {
  return areasM2.map((areaM2) => areaM2.toLocaleString("en", { notation: "compact" }).replace("K", "k"));
}

/** The ground covered and the ground known, against the time since a sweep began. */
export class CoveragePlot {
  private readonly plot: uPlot;
  private readonly resizing: ResizeObserver;
  private untilS = LEAST_SPAN_S;

  constructor(target: HTMLElement) {
    const options: uPlot.Options = {
      width: target.clientWidth,
      height: HEIGHT_PX,
      padding: [8, 20, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, range: () => [0, this.untilS] },
        y: { range: (_, _least, most) => [0, 1.1 * (most || 1)] },
      },
      axes: [
        { ...axisLook, size: 20, space: 48, incrs: STEPS_S, values: elapsed },
        { ...axisLook, size: 38, space: 24, values: brief },
      ],
      series: [
        {},
        { stroke: () => colour("map-route"), width: 1.5, dash: [5, 4], points: { show: false } },
        { stroke: () => colour("map-track"), width: 2, points: { show: false } },
      ],
    };
    this.plot = new uPlot(options, [[], [], []], target);
    this.resizing = new ResizeObserver(() => this.plot.setSize({ width: target.clientWidth, height: HEIGHT_PX }));
    this.resizing.observe(target);
  }

  setData(timesS: Float64Array, coveredM2: Float64Array, knownM2: Float64Array, untilS: number): void {
    this.untilS = Math.max(untilS, LEAST_SPAN_S);
    this.plot.setData([timesS, knownM2, coveredM2]);
  }

  destroy(): void {
    this.resizing.disconnect();
    this.plot.destroy();
  }
}
