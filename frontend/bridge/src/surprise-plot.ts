import uPlot from "uplot";
import { colour } from "./palette";
import { axisLook, gapped } from "./plot";

const HEIGHT_PX = 124;
/** A click this near a pick means the pick. */
const REACH_PX = 12;
const STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200, 86_400, 604_800];

function clocks(_: uPlot, timesS: number[], _axis: number, _space: number, stepS: number): string[] {
  const [from, to] = stepS < 60 ? [11, 19] : stepS < 86_400 ? [11, 16] : [5, 10];
  return timesS.map((timeS) => new Date(timeS * 1000).toISOString().slice(from, to));
}

/** Each frame's surprise, the threshold and the picks, against UTC. */
export class SurprisePlot {
  private readonly plot: uPlot;
  private readonly resizing: ResizeObserver;
  /** The index that each plotted point was given at. Several vehicles' frames need not come in order of time. */
  private given: number[] = [];

  constructor(target: HTMLElement, onClick: (index: number) => void) {
    const ink = () => colour("map-route");
    const options: uPlot.Options = {
      width: target.clientWidth,
      height: HEIGHT_PX,
      padding: [8, 24, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: false, setScale: false } },
      scales: {
        x: { time: false, range: (_, first, last) => [first ?? 0, Math.max(last ?? 0, (first ?? 0) + 10)] },
        y: { range: (_, _least, most) => [0, 1.1 * (most || 1)] },
      },
      axes: [
        { ...axisLook, size: 20, space: 64, incrs: STEPS_S, values: clocks },
        { ...axisLook, size: 38, space: 24 },
      ],
      series: [
        {},
        { stroke: () => colour("map-track"), width: 1.25, points: { show: false } },
        { stroke: ink, width: 1.5, dash: [5, 4], points: { show: false } },
        { stroke: ink, paths: () => null, points: { show: true, size: 6, fill: ink } },
      ],
    };
    this.plot = new uPlot(options, [[], [], [], []], target);
    this.plot.over.addEventListener("click", ({ clientX, clientY }) => {
      const { left, top } = this.plot.over.getBoundingClientRect();
      const index = this.given[this.pointNear(clientX - left, clientY - top)];
      if (index !== undefined) onClick(index);
    });
    this.resizing = new ResizeObserver(() => this.plot.setSize({ width: target.clientWidth, height: HEIGHT_PX }));
    this.resizing.observe(target);
  }

  /** A threshold that is not a number leaves a gap. */
  setData(timesS: Float64Array, surprises: Float64Array, thresholds: Float64Array, picked: Uint8Array): void {
    this.given = Array.from(timesS.keys()).sort((a, b) => (timesS[a] ?? 0) - (timesS[b] ?? 0));
    const inOrder = (values: Float64Array) => Float64Array.from(this.given, (index) => values[index] ?? Number.NaN);
    const picks = surprises.map((surprise, index) => (picked[index] ? surprise : Number.NaN));
    this.plot.setData([inOrder(timesS), inOrder(surprises), gapped(inOrder(thresholds)), gapped(inOrder(picks))]);
  }

  destroy(): void {
    this.resizing.disconnect();
    this.plot.destroy();
  }

  private pointNear(x: number, y: number): number {
    const [timesS, , , picks] = this.plot.data;
    let [nearest, leastPx] = [this.plot.posToIdx(x), REACH_PX];
    for (const [index, pick] of Array.from(picks ?? []).entries()) {
      if (pick == null) continue;
      const awayPx = Math.hypot(this.plot.valToPos(timesS[index] ?? 0, "x") - x, this.plot.valToPos(pick, "y") - y);
      if (awayPx < leastPx) [nearest, leastPx] = [index, awayPx];
    }
    return nearest;
  }
}
