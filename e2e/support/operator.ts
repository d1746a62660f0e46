import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { TestContext } from "node:test";
import { chromium, type Locator, type Page } from "playwright-core";
import { type LatLon, Station } from "./station";
import { PATIENCE_MS, until } from "./wait";

/** Pixels right of and below the middle of the map. */
export type Spot = [number, number];

export function box(left: number, top: number, right: number, bottom: number): Spot[] {
  return [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ];
}

function findChromium(): string {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const found = process.env.CHROMIUM ?? names.flatMap((name) => folders.map((at) => join(at, name))).find(existsSync);
  if (!found) throw new Error("Chromium is not on PATH. Install it, or give its path in CHROMIUM.");
  return found;
}

/** Starts a station and a browser, and ends both with the test. `command` takes the place of `serve`. */
export async function setUp(
  test: Pick<TestContext, "after">,
  command?: string[],
): Promise<{ station: Station; operator: Operator }> {
  const station = new Station();
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--no-proxy-server",
      "--enable-unsafe-swiftshader",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
  test.after(() => Promise.all([browser.close(), station.remove()]));
  await station.start(command);
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  return { station, operator: new Operator(page, station.url) };
}

/** Uses the page as a person would, and notes what the page does behind their back. */
export class Operator {
  private readonly requests: string[] = [];
  private readonly errors: string[] = [];

  constructor(
    readonly page: Page,
    private readonly origin: string,
  ) {
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("request", (request) => this.requests.push(request.url()));
    page.on("websocket", (socket) => this.requests.push(socket.url().replace(/^ws/, "http")));
    page.on("pageerror", (error) => this.errors.push(String(error)));
    page.on("console", (message) => {
      if (message.type() === "error") this.errors.push(`${message.text()} ${message.location().url}`);
    });
  }

  /** Loads the page, and waits until the map has gone to the vehicle. */
  async open(): Promise<void> {
    await this.page.goto(this.origin);
    await this.sees(this.page.locator(".ol-scale-line"), /\d c?m/);
  }

  button(name: string): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  async press(name: string): Promise<void> {
    await this.button(name).click();
  }

  readout(label: string): Locator {
    return this.page.locator(`[data-readout="${label}"] dd`);
  }

  async sees(where: Locator, text: string | RegExp): Promise<void> {
    await where.filter({ hasText: text }).first().waitFor();
  }

  async command(button: string, state: string, label = button): Promise<void> {
    await this.press(button);
    await this.sees(this.page.locator(".command-notice"), `${label}: accepted`);
    await this.sees(this.readout("State"), state);
  }

  async pointAt([right, down]: Spot): Promise<void> {
    const map = await this.page.locator(".map").boundingBox();
    assert.ok(map);
    await this.page.mouse.move(map.x + map.width / 2 + right, map.y + map.height / 2 + down, { steps: 3 });
  }

  /** Where a place is on the map, going by the position that the page gives under the cursor. */
  async spotOf({ lat, lon }: LatLon): Promise<Spot> {
    const placeAt = async (spot: Spot) => {
      await this.pointAt(spot);
      await this.page.evaluate("new Promise(requestAnimationFrame)");
      const parts = (await this.page.locator(".pointer").innerText()).matchAll(/([\d.]+)°(?:([\d.]+)′)?([NSEW])/g);
      return Array.from(
        parts,
        ([, degrees, minutes, side]) => (Number(degrees) + Number(minutes ?? 0) / 60) * ("SW".includes(side) ? -1 : 1),
      );
    };
    const [[lat0, lon0], [lat1, lon1]] = [await placeAt([0, 0]), await placeAt([-200, -200])];
    return [(-200 * (lon - lon0)) / (lon1 - lon0), (-200 * (lat - lat0)) / (lat1 - lat0)];
  }

  async click(...spots: Spot[]): Promise<void> {
    for (const spot of spots) {
      await this.pointAt(spot);
      await this.page.mouse.down();
      await this.page.mouse.up();
    }
  }

  async drag(from: Spot, to: Spot): Promise<void> {
    await this.pointAt(from);
    await this.page.mouse.down();
    await this.pointAt(to);
    await this.page.mouse.up();
  }

  async draw(tool: "Draw area" | "Add hole" | "Skip zone" | "Keep-out", corners: Spot[]): Promise<void> {
    await this.press(tool);
    await this.click(...corners, corners[0]);
  }

  async zoomOut(): Promise<void> {
    const scale = () => this.page.locator(".ol-scale-line").innerHTML();
    let last = await scale();
    await this.press("Zoom out");
    await until("the zoom begins", async () => (await scale()) !== last);
    await until("the zoom ends", async () => {
      const before = last;
      last = await scale();
      return last === before;
    });
  }

  /** Draws a box around the vehicle and sets it surveying. */
  async startSurvey(name: string): Promise<void> {
    await this.press("Plan");
    await this.zoomOut();
    await this.draw("Draw area", box(-400, -280, 400, 280));
    await this.page.getByLabel("Name").fill(name);
    await this.press("Send plan");
    await this.sees(this.page.locator(".command-notice"), "Send plan: accepted");
    await this.command("Start", "Surveying");
  }

  /** How many pixels a layer has painted on the map, and in how many colours. */
  painted(
    layer: "mosaic" | "habitats" | "perplexity" | "coverage" | "occupancy" | "graticule",
  ): Promise<{ pixels: number; colours: number }> {
    return this.page.evaluate((layer) => {
      const canvas = document.querySelector<HTMLCanvasElement>(`.layer-${layer} canvas`);
      const bytes = canvas?.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data;
      const opaque = new Uint32Array(bytes?.buffer ?? new ArrayBuffer(0)).filter((pixel) => pixel >>> 24 > 0);
      return { pixels: opaque.length, colours: new Set(opaque).size };
    }, layer);
  }

  /** How many pixels of the map's shapes are in a colour of the theme, by the name of its CSS variable. */
  pixelsColoured(name: string): Promise<number> {
    return this.page.evaluate((name) => {
      const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
      const rgb = [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));
      let count = 0;
      for (const canvas of document.querySelectorAll<HTMLCanvasElement>(".ol-layer canvas")) {
        const bytes = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
        for (let at = 0; at < bytes.length; at += 4) {
          // The drawn area tints what lies beneath it.
          if (bytes[at + 3] > 240 && rgb.every((value, part) => Math.abs(bytes[at + part] - value) < 16)) count++;
        }
      }
      return count;
    }, name);
  }

  /** No request left the station's address, and the console has no error but those that the test provoked. */
  assertClean(provoked?: RegExp): void {
    assert.ok(this.requests.length > 0);
    assert.deepEqual(
      this.requests.filter((url) => new URL(url).origin !== this.origin),
      [],
    );
    assert.deepEqual(
      this.errors.filter((error) => !provoked?.test(error)),
      [],
    );
  }
}
