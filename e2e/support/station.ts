import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { until } from "./wait";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const STATION_BIN = resolve(ROOT, process.env.LEADLINE_BIN ?? "target/debug/leadline");
export const AGENT_BIN = resolve(ROOT, process.env.LEADLINE_AGENT_BIN ?? "target/debug/leadline-agent");

export interface LatLon {
  lat: number;
  lon: number;
}

interface Vehicle {
  id: string;
  connected: boolean;
  mission: string;
  telemetry: { mode: string; time_ms: number; position: LatLon } | null;
}

interface Polygon {
  outline: LatLon[];
  holes: LatLon[][];
}

interface Plan {
  name: string;
  behaviour?: string;
  duration_s: number;
  area: { polygons: Polygon[]; skip_zones?: Polygon[]; keep_out_zones?: Polygon[]; outside: string };
  only?: Polygon[];
  options: { spacing_m: number; swath?: { overlap_pct: number }; direction_deg?: number; endurance_s?: number };
  waypoints: (LatLon & { leg: string })[];
  length_m: number;
}

export async function kill(child: ChildProcess): Promise<void> {
  if (child.exitCode !== null || child.signalCode !== null) return;
  child.kill("SIGKILL");
  await once(child, "exit");
}

/** A real station on loopback, with a folder of its own and simulated vehicles. */
export class Station {
  url = "";
  private readonly folder = mkdtempSync(join(tmpdir(), "leadline-e2e-"));
  private readonly agents: ChildProcess[] = [];
  private server?: ChildProcess;

  /** Starts it, or starts it again at the same address. */
  async start(command = ["serve"]): Promise<void> {
    const address = this.url ? new URL(this.url).host : "127.0.0.1:0";
    const server = spawn(STATION_BIN, [...command, "--listen", address, "--data", join(this.folder, "station")]);
    this.server = server;
    let [printed, logged] = ["", ""];
    server.stdout.on("data", (text) => {
      printed += text;
    });
    server.stderr.on("data", (text) => {
      logged += text;
    });
    await once(server, "spawn");
    const url = await until("the station prints its address", () => {
      if (server.exitCode !== null) throw new Error(`The station stopped: ${logged}`);
      return printed.match(/^(http\S+)\r?\n/)?.[1];
    });
    this.url = new URL(url).origin;
  }

  async crash(): Promise<void> {
    if (this.server) await kill(this.server);
  }

  /** `driverKeys` are lines of TOML for the simulator. */
  async addVehicle(id: string, name: string, driverKeys = ""): Promise<ChildProcess> {
    const keys = `name = ${JSON.stringify(name)}\ntime_scale = 3.0`;
    return this.addAgent(id, `${keys}\n[driver]\nkind = "simulator"\n${driverKeys}`);
  }

  /** `keys` are the rest of its configuration. */
  async addAgent(id: string, keys: string): Promise<ChildProcess> {
    const config = join(this.folder, `${id}.toml`);
    writeFileSync(config, `id = "${id}"\n${keys}\n`);
    const agent = spawn(AGENT_BIN, ["--station", this.url, "--config", config], { stdio: "ignore" });
    this.agents.push(agent);
    await once(agent, "spawn");
    await until(`${id} reports its position`, async () => (await this.vehicle(id))?.telemetry?.position);
    return agent;
  }

  async get<T>(path: string): Promise<T> {
    const response = await fetch(`${this.url}/api/v1${path}`);
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    return (await response.json()) as T;
  }

  async vehicle(id: string): Promise<Vehicle | undefined> {
    return (await this.get<Vehicle[]>("/vehicles")).find((vehicle) => vehicle.id === id);
  }

  /** The plan that the vehicle holds, as the station has logged it. */
  async heldPlan(id: string): Promise<Plan> {
    return until(`${id} logs a plan`, async () => {
      const plans = await this.get<{ plan: Plan }[]>(`/missions/${(await this.vehicle(id))?.mission}/plans`);
      return plans.at(-1)?.plan;
    });
  }

  async remove(): Promise<void> {
    await Promise.all([...this.agents.map(kill), this.crash()]);
    rmSync(this.folder, { recursive: true, force: true });
  }
}
