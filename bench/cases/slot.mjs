// A slot 1/1000 of a wavelength wide: the probe inside the shield, against a run at half the default spacing.
import { check, loadProblem, simulate } from "fieldloom";
import { table, timedSolve } from "../support.mjs";

const example = await loadProblem("examples/shielding-slot.json");
const problem = (solver) => ({ ...example, monitors: example.monitors.slice(0, 1), duration: 8e-9, solver });
const { spacing } = (await check(problem({}))).solver;
const reference = (await simulate(problem({ spacing: spacing / 2, refine: true }))).monitors.inside.values;

const rows = [];
for (const solver of [{ order: 2, time: "leapfrog" }, { order: 2, time: "laguerre" }, {}]) {
  const { seconds, result } = await timedSolve(problem(solver));
  const { values } = result.monitors.inside;
  rows.push({
    setting: solver.order ? `order 2, ${solver.time}` : `no solver key: order 4, ${result.solver.time}`,
    unknowns: result.solver.unknowns,
    steps: result.solver.steps,
    error: Math.hypot(...values.map((x, i) => x - reference[i])) / Math.hypot(...reference),
    seconds,
    "leapfrog / this": (rows[0]?.seconds ?? seconds) / seconds,
  });
}
table("Shielding box with a slot, one thread", rows);
