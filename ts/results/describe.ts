// Phrases that the command line and the report share.
import { formatCount, formatSi } from "../problem/units.js";
import type { Resonance, Result, SolverInfo } from "./types.js";

export const describeRun = ({ problem, solver }: Pick<Result, "problem" | "solver">): [string, string][] => {
  const order = problem.solver.method === "rpim" ? `, order ${problem.solver.order}` : "";
  return [
    ["Method", `${solver.method}${order}, ${problem.polarization?.toUpperCase() ?? "3-D"}`],
    ["Size", `${formatCount(solver.unknowns)} unknowns at a spacing of ${formatSi(solver.spacing, "m")}`],
    [
      "Time",
      `${formatSi(problem.duration, "s")} in ${describeSteps(solver)} (${solver.time}${solver.linear ? `, ${solver.linear}` : ""})`,
    ],
    ["Back end", `${solver.backend}, ${solver.precision}, ${solver.threads} thread${solver.threads === 1 ? "" : "s"}`],
  ];
};

const describeSteps = ({ steps, step, scale }: SolverInfo): string =>
  `${formatCount(steps)} ${step ? `steps of ${formatSi(step, "s")}` : `orders at a scale of ${scale?.toExponential(2)} 1/s`}`;

export const describeSeconds = ({ setup, solve }: Result["seconds"]): string =>
  `${formatSi(setup, "s", 2)} to set up, ${formatSi(solve, "s", 2)} to solve`;

export const describeQ = ({ q, qIsLowerBound }: Resonance): string =>
  qIsLowerBound ? `> ${q.toExponential(0)}` : q < 1e5 ? String(Number(q.toPrecision(4))) : q.toExponential(2);
