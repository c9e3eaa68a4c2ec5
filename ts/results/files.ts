// The files of a result folder, each made only when it is written.
import { magnitudes } from "../analysis/fourier.js";
import { csv } from "../formats/csv.js";
import { npy } from "../formats/npy.js";
import { pvd, vti, vtuWriter } from "../formats/vtk.js";
import { columnsOf } from "./columns.js";
import { report } from "./report/page.js";
import type { AnyResult, Mesh, MonitorResult, SnapshotResult, SpectrumResult } from "./types.js";

export type FileMaker = [name: string, contents: () => string | (string | Uint8Array)[]];

export const SUMMARY = "summary.json";
export const REPORT = "report.html";

const spectrumTable = (monitor: SpectrumResult): string => {
  const { field, unit, transfer } = monitor;
  return csv({
    "frequency (Hz)": monitor.frequencies,
    [`${field} real (${unit}/Hz)`]: monitor.real,
    [`${field} imaginary (${unit}/Hz)`]: monitor.imaginary,
    [`${field} magnitude (${unit}/Hz)`]: magnitudes(monitor),
    ...(transfer && {
      [`transfer real (${transfer.unit})`]: transfer.real,
      [`transfer imaginary (${transfer.unit})`]: transfer.imaginary,
    }),
  });
};

/** A monitor's name has no dot, so these cannot clash with another's files. */
const snapshotFiles = (name: string, { field, times, frames, grid }: SnapshotResult, mesh: Mesh): FileMaker[] => {
  const series = Array.from(times, (time, i) => ({
    time,
    file: `${name}.${String(i).padStart(4, "0")}.${grid ? "vti" : "vtu"}`,
  }));
  if (grid) {
    return [
      [`${name}.npy`, () => npy([frames.length, ...grid.shape.toReversed()], frames)],
      [`${name}.pvd`, () => pvd(series)],
      ...series.map(({ file }, i): FileMaker => [file, () => vti(grid, field, frames[i])]),
    ];
  }
  const [count, vtu] = [mesh.points.length / mesh.dimension, vtuWriter(mesh)];
  return [
    [`${name}.npy`, () => npy([frames.length, count], frames)],
    [`${name}.points.npy`, () => npy([count, mesh.dimension], [mesh.points])],
    [`${name}.cells.npy`, () => npy([mesh.objects.length, mesh.dimension + 1], [mesh.cells])],
    [`${name}.pvd`, () => pvd(series)],
    ...series.map(({ file }, i): FileMaker => [file, () => vtu(field, frames[i])]),
  ];
};

const monitorFiles = (name: string, monitor: MonitorResult, mesh: Mesh): FileMaker[] => {
  const table = `${name}.csv`;
  switch (monitor.type) {
    case "probe":
      return [
        [table, () => csv({ "time (s)": monitor.times, [`${monitor.field} (${monitor.unit})`]: monitor.values })],
      ];
    case "spectrum":
      return [[table, () => spectrumTable(monitor)]];
    case "resonances": {
      const column = (key: "frequency" | "q" | "amplitude"): number[] =>
        monitor.resonances.map((resonance) => resonance[key]);
      return [
        [
          table,
          () =>
            csv({
              "frequency (Hz)": column("frequency"),
              q: column("q"),
              [`amplitude (${monitor.unit})`]: column("amplitude"),
            }),
        ],
      ];
    }
    case "snapshot":
      return snapshotFiles(name, monitor, mesh);
    default: {
      const columns = columnsOf(monitor, mesh.dimension).map((column) => [
        column.unit ? `${column.name} (${column.unit})` : column.name,
        column.values,
      ]);
      return [[table, () => csv(Object.fromEntries(columns))]];
    }
  }
};

const most = (values: Float64Array): number => values.reduce((a, b) => Math.max(a, b), 0);

const digest = (monitor: MonitorResult): object => {
  switch (monitor.type) {
    case "probe": {
      const at = monitor.values.reduce((best, value, i, all) => (Math.abs(value) > Math.abs(all[best]) ? i : best), 0);
      return { samples: monitor.times.length, peak: { time: monitor.times[at], value: monitor.values[at] } };
    }
    case "spectrum": {
      const sizes = magnitudes(monitor);
      const at = sizes.reduce((best, size, i) => (size > sizes[best] ? i : best), 0);
      return { samples: sizes.length, peak: { frequency: monitor.frequencies[at], magnitude: sizes[at] } };
    }
    case "resonances":
      return { start: monitor.start, resonances: monitor.resonances };
    case "snapshot":
      return { times: [...monitor.times], grid: monitor.grid };
    case "flux":
      return Object.fromEntries(
        Object.entries(monitor).map(([key, value]) => [key, value instanceof Float64Array ? [...value] : value]),
      );
    case "energy":
      return {
        samples: monitor.times.length,
        first: monitor.values[0],
        peak: most(monitor.values),
        last: monitor.values.at(-1),
      };
    case "divergence":
      return { samples: monitor.times.length, electric: most(monitor.electric), magnetic: most(monitor.magnetic) };
  }
};

/** The summary comes last, and lists every file. */
export const resultFiles = (result: AnyResult): FileMaker[] => {
  const monitors = Object.entries(result.monitors).map(([name, monitor]) => ({
    name,
    monitor,
    files: monitorFiles(name, monitor, result.mesh),
  }));
  const files: FileMaker[] = [...monitors.flatMap((entry) => entry.files), [REPORT, () => report(result)]];
  const { problem, solver, seconds, warnings, fits } = result;
  const entries = monitors.map(({ name, monitor, files: [[file]] }) => [
    name,
    {
      type: monitor.type,
      ...("field" in monitor && { field: monitor.field, unit: monitor.unit }),
      file,
      ...digest(monitor),
    },
  ]);
  const summary = {
    format: 1,
    problem,
    solver,
    seconds,
    warnings,
    fits,
    monitors: Object.fromEntries(entries),
    files: [...files.map(([name]) => name), SUMMARY],
  };
  return [...files, [SUMMARY, () => `${JSON.stringify(summary, null, 2)}\n`]];
};
