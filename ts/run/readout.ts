// From what the engine recorded to each monitor's result.
import { fourier, quotient } from "../analysis/fourier.js";
import { findResonances } from "../analysis/resonances.js";
import type { Session } from "../backends/session.js";
import { defaultInterval, label, type ResolvedMonitor } from "../problem/monitors.js";
import { unitOf } from "../problem/polarization.js";
import type { Resolution } from "../problem/resolve.js";
import { strengthUnit } from "../problem/sources.js";
import { formatSi } from "../problem/units.js";
import type {
  Mesh,
  MonitorResult,
  ResonancesResult,
  Result,
  SnapshotResult,
  SpectrumResult,
  Trace,
} from "../results/types.js";
import { type SnapshotMonitor, snapshotsOf } from "./encode.js";

/** A trace that ends above this share of its peak leaves a visible ripple in its spectrum. */
const UNDECAYED = 1e-3;

type Of<Type> = Extract<ResolvedMonitor, { type: Type }>;

const peak = (values: Float64Array): number => values.reduce((most, x) => Math.max(most, Math.abs(x)), 0);

export class Readout {
  constructor(
    private readonly session: Session,
    private readonly resolution: Resolution,
    private readonly warn: (warning: string) => void,
    private readonly signal?: AbortSignal,
  ) {}

  async all(): Promise<Pick<Result, "monitors" | "mesh" | "preview">> {
    const snapshots = snapshotsOf(this.resolution);
    const entries: [string, MonitorResult][] = [];
    let probe = 0;
    for (const [i, monitor] of this.resolution.problem.monitors.entries()) {
      const result =
        monitor.type === "snapshot"
          ? this.snapshot(monitor, snapshots.indexOf(monitor))
          : this.atPoint(monitor, probe++, label("monitors", i, monitor.name));
      entries.push([monitor.name, await result]);
    }
    const preview = snapshots[0].name === "" ? await this.snapshot(snapshots[0], 0) : undefined;
    return { monitors: Object.fromEntries(entries), mesh: await this.mesh(), preview };
  }

  private async atPoint(
    monitor: Exclude<ResolvedMonitor, SnapshotMonitor>,
    probe: number,
    key: string,
  ): Promise<MonitorResult> {
    const { problem, frequency } = this.resolution;
    const interval = monitor.type === "probe" ? monitor.interval : defaultInterval(problem.duration, frequency);
    const count = Math.floor((problem.duration / interval) * (1 + 1e-12)) + 1;
    // Rounded, so that 1.8 ns reads as 1.8e-9.
    const times = new Float64Array(count).map((_, i) => Number((i * interval).toPrecision(14)));
    const values = await this.session.read({ request: "trace", probe }, times);
    const trace: Trace = { field: monitor.field, unit: unitOf(monitor.field), at: monitor.at, times, values };
    if (monitor.type === "probe") return { type: "probe", ...trace };
    return monitor.type === "spectrum" ? this.spectrum(monitor, trace, key) : this.resonances(monitor, trace, key);
  }

  private async spectrum(monitor: Of<"spectrum">, trace: Trace, key: string): Promise<SpectrumResult> {
    const { times, values } = trace;
    const left = peak(values.subarray(Math.floor(0.95 * values.length))) / peak(values);
    if (left > UNDECAYED) {
      this.warn(
        `${key}: the field is still ${Number((100 * left).toPrecision(2))} % of its peak when the run ends, so this is the spectrum of a cut signal. ` +
          "Raise duration, or use a resonances monitor for modes that ring on.",
      );
    }
    const frequencies = Float64Array.from(monitor.frequencies);
    const transform = await fourier(values, times[1], frequencies, this.signal);
    const result: SpectrumResult = { type: "spectrum", ...trace, frequencies, ...transform };
    const [first, ...others] = this.resolution.problem.sources;
    if (
      first.waveform.amplitude !== 0 &&
      others.every(({ waveform }) => JSON.stringify(waveform) === JSON.stringify(first.waveform))
    ) {
      const current = await this.session.read({ request: "current", source: 0 }, times);
      const ratio = quotient(transform, await fourier(current, times[1], frequencies, this.signal));
      result.transfer = { ...ratio, unit: `(${trace.unit})/(${strengthUnit(first)})` };
    }
    return result;
  }

  private async resonances(monitor: Of<"resonances">, trace: Trace, key: string): Promise<ResonancesResult> {
    const { end, cutoff } = this.resolution.content;
    const first = trace.times.findIndex((time) => time >= end);
    const ringDown = {
      values: trace.values.subarray(first),
      interval: trace.times[1],
      cutoff,
      floor: 1e-8 * peak(trace.values),
    };
    const { resonances, unresolved } = await findResonances(ringDown, monitor.band, this.session);
    if (unresolved.length > 0) {
      const near = unresolved.slice(0, 5).map((frequency) => formatSi(frequency, "Hz"));
      this.warn(
        `${key}: the field rings near ${near.join(", ")}, but the run is too short to fix the modes there. They are left out; raise duration.`,
      );
    } else if (resonances.length === 0) {
      this.warn(`${key}: no resonance shows in its band at this point.`);
    }
    return { type: "resonances", ...trace, start: trace.times[first], resonances };
  }

  private async snapshot({ field, times }: SnapshotMonitor, snapshot: number): Promise<SnapshotResult> {
    const frames = await Promise.all(times.map((_, index) => this.session.read({ request: "frame", snapshot, index })));
    return { type: "snapshot", field, unit: unitOf(field), times: Float64Array.from(times), frames };
  }

  private async mesh(): Promise<Result["mesh"]> {
    const { reals, indices, dimension, domainPoints, domainCells } = await this.session.ask(
      { request: "layout" },
      "layout",
    );
    const whole: Mesh = { dimension, points: reals[0], cells: indices[0], objects: indices[1] };
    return {
      dimension,
      points: whole.points.subarray(0, dimension * domainPoints),
      cells: whole.cells.subarray(0, (dimension + 1) * domainCells),
      objects: whole.objects.subarray(0, domainCells),
      withAbsorber: whole,
    };
  }
}
