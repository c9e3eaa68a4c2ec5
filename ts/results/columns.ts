// The series of the monitors that hold several, as the CSV files, the summary and the report name them.
import type { DivergenceResult, EnergyResult, FluxResult } from "./types.js";

export interface Column {
  name: string;
  /** Empty for a ratio. */
  unit: string;
  values: Float64Array;
}

/** The first is what the others stand against. In fewer dimensions, a total is per metre of each missing one. */
export const columnsOf = (monitor: FluxResult | EnergyResult | DivergenceResult, dimension: number): Column[] => {
  const [per, area] = [["/m²", "/m", ""][dimension - 1], ["", "m", "m²"][dimension - 1]];
  const all: [string, string, Float64Array?][] =
    monitor.type === "flux"
      ? [
          ["frequency", "Hz", monitor.frequencies],
          ["energy", `J${per}/Hz`, monitor.energy],
          ["power", `W${per}`, monitor.power],
          ["reflectance", "", monitor.reflectance],
          ["transmittance", "", monitor.transmittance],
          ["scattering", area, monitor.scattering],
          ["absorption", area, monitor.absorption],
          ["extinction", area, monitor.extinction],
        ]
      : monitor.type === "energy"
        ? [
            ["time", "s", monitor.times],
            ["energy", `J${per}`, monitor.values],
          ]
        : [
            ["time", "s", monitor.times],
            ["electric", "C/m³", monitor.electric],
            ["magnetic", "T/m", monitor.magnetic],
          ];
  return all.flatMap(([name, unit, values]) => (values ? { name, unit, values } : []));
};
