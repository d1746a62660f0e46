import uPlot from "uplot";
import { colour, font } from "./palette";

const HEIGHT_PX = 84;

export const axisLook: uPlot.Axis = {
  font: font(11),
  stroke: () => colour("text-dim"),
  grid: { stroke: () => colour("line"), width: 1 },
  ticks: { show: false },
  gap: 4,
};

/** Has a gap for each value that is not a number. */
export function gapped(values: Float64Array): (number | null)[] {
  return Array.from(values, (value) => (Number.isNaN(value) ? null : value));
}

function clock(timeS: number): string {
  return new Date(timeS * 1000).toISOString().slice(11, 16);
}

/** A strip chart of one reading against UTC. */
export class Plot {
  private readonly plot: uPlot;
  private readonly resizing: ResizeObserver;
  private window: [number, number] = [0, 1];

  /** `leastSpan` keeps noise on a steady reading from filling the chart. */
  constructor(target: HTMLElement, leastSpan: number) {
    const valueRange = (_: uPlot, least: number | null, most: number | null): [number, number] => {
      const [low, high] = [least ?? 0, most ?? 0];
      const margin = Math.max((leastSpan - (high - low)) / 2, (high - low) * 0.1);
      return [low >= 0 ? Math.max(0, low - margin) : low - margin, high + margin];
    };
    const options: uPlot.Options = {
      width: target.clientWidth,
      height: HEIGHT_PX,
      padding: [6, 16, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: false, range: () => this.window }, y: { range: valueRange } },
      axes: [
        { ...axisLook, size: 20, space: 48, incrs: [60, 120, 300, 600], values: (_, ticks) => ticks.map(clock) },
        { ...axisLook, size: 38, space: 20 },
      ],
      series: [{}, { stroke: () => colour("map-track"), width: 1.5, points: { show: false } }],
    };
    this.plot = new uPlot(options, [[], []], target);
    this.resizing = new ResizeObserver(() => this.plot.setSize({ width: target.clientWidth, height: HEIGHT_PX }));
    this.resizing.observe(target);
  }

  /** A value that is not a number leaves a gap. */
  setData(timesS: Float64Array, values: Float64Array, fromS: number, untilS: number): void {
    this.window = [fromS, untilS];
    this.plot.setData([timesS, gapped(values)]);
  }

  destroy(): void {
    this.resizing.disconnect();
    this.plot.destroy();
  }
}
