// A simulation that is stepped by hand.
import * as z from "zod";
import { type BackendOptions, backendOptions, Session } from "../backends/session.js";
import { invalid, unsupported } from "../errors.js";
import { oneOf, parse, record } from "../problem/fields.js";
import type { MaterialFit } from "../problem/materials.js";
import { type Resolution, type ResolvedProblem, resolve } from "../problem/resolve.js";
import type { Problem } from "../problem/schema.js";
import { formatSi } from "../problem/units.js";
import type { Result, SolverInfo } from "../results/types.js";
import { type Encoded, encode } from "./encode.js";
import { admit, engineMemory } from "./memory.js";
import { Readout } from "./readout.js";

export interface SimulationOptions extends BackendOptions {
  /** By default "f64". Only the method "grid" has "f32". */
  precision?: "f32" | "f64";
  /** Bytes above which a problem is refused. By default 90 % of the machine's memory. */
  memoryLimit?: number;
}

/** What a run will be. */
export interface Check {
  problem: ResolvedProblem;
  solver: SolverInfo;
  /** The estimated peak of the whole process. */
  bytes: number;
  warnings: string[];
  /** One for each material file. */
  fits: MaterialFit[];
}

export interface Simulation<P extends Problem = Problem> extends Readonly<Check>, Disposable {
  /** Steps or orders taken, out of `solver.steps`. That falls to this when the field has decayed. */
  readonly done: number;
  /** Steps go fastest in multiples of this. */
  readonly batch: number;
  /** Takes at most `steps` more, and tells whether any are left. */
  advance(steps: number): Promise<boolean>;
  /** Only once all steps are taken: a Laguerre series says nothing of any time until it is whole. */
  result(): Promise<Result<P>>;
  /** Frees the memory now, and not when the object is collected. */
  dispose(): void;
}

export const simulationOptions = {
  ...backendOptions,
  precision: oneOf("f32", "f64").optional(),
  memoryLimit: z.number().positive().optional(),
};

interface Planned extends Check {
  session: Session;
  resolution: Resolution;
  batch: number;
  warn: (warning: string) => void;
}

/** Checks a problem and places its nodes. `next` owns the session if it succeeds. `alter` is for validation alone. */
export const withPlan = async <T>(
  input: unknown,
  options: SimulationOptions,
  next: (planned: Planned) => Promise<T>,
  alter?: (problem: Encoded["problem"]) => void,
): Promise<T> => {
  parse(record(simulationOptions), options, "options");
  const resolution = await resolve(input);
  const { method, spacing } = resolution.problem.solver;
  const { precision = "f64" } = options;
  if (precision === "f32" && method !== "grid")
    throw unsupported(`precision: the method "${method}" runs in f64 only. Leave it out.`);
  const warnings: string[] = [];
  const warn = (warning: string): void => {
    if (warnings.includes(warning)) return;
    warnings.push(warning);
    options.onWarning?.(warning);
  };
  const session = await Session.open({ ...options, onWarning: warn });
  try {
    const memory = engineMemory(session.backend, options.memoryLimit);
    const { problem, complete, ...arrays } = encode(resolution, memory, precision === "f32", options.signal);
    alter?.(problem);
    const estimate = await session.ask({ request: "estimate", problem }, "estimate", arrays);
    const bytes = admit(estimate, resolution, session.backend, options.memoryLimit);
    await complete();
    const plan = await session.ask({ request: "create", problem }, "plan", arrays);
    for (const warning of [...resolution.warnings, ...plan.warnings]) warn(warning);
    const solver: SolverInfo = {
      method,
      backend: session.backend,
      precision,
      threads: session.threads,
      spacing,
      unknowns: plan.unknowns,
      time: plan.scheme,
      steps: plan.steps,
      ...(plan.step === null ? { scale: Number(plan.scale), taper: Number(plan.taper) } : { step: plan.step }),
      ...(plan.linear && { linear: plan.linear }),
      ...(plan.grid && { ...plan.grid, courantLimit: plan.grid.courantLimit ?? undefined }),
    };
    return await next({
      problem: resolution.problem,
      solver,
      bytes,
      warnings,
      fits: resolution.fits,
      session,
      resolution,
      batch: plan.batch,
      warn,
    });
  } catch (error) {
    session.close();
    throw error;
  }
};

/** Validates a problem and places its nodes, without running it. */
export const check = (problem: Problem, options: SimulationOptions = {}): Promise<Check> =>
  withPlan(problem, options, async ({ session, resolution: _resolution, warn: _warn, batch: _batch, ...found }) => {
    session.close();
    return found;
  });

/** Sets a problem up, factorisation included, and leaves the stepping to the caller. */
export const createSimulation = <const P extends Problem>(
  input: P,
  options: SimulationOptions = {},
): Promise<Simulation<P>> => {
  const started = performance.now();
  return withPlan(input, options, async ({ session, resolution, warn, ...found }) => {
    const { problem, solver, warnings, fits } = found;
    const { fill } = await session.ask({ request: "prepare" }, "prepared");
    if (solver.method !== "grid") solver.factorEntries = fill;
    const seconds = { setup: (performance.now() - started) / 1000, solve: 0 };
    let done = 0;
    return {
      ...found,
      get done(): number {
        return done;
      },
      async advance(steps: number): Promise<boolean> {
        if (!(steps >= 1)) throw invalid("advance: the number of steps must be at least 1.");
        const before = performance.now();
        try {
          const progress = await session.ask(
            { request: "advance", steps: Math.floor(Math.min(steps, solver.steps)) },
            "advanced",
          );
          done = progress.done;
          if (progress.end !== null) Object.assign(solver, { steps: done, end: progress.end });
        } catch (error) {
          // A run that diverged has no result to give.
          session.close(error);
          throw error;
        }
        seconds.solve += (performance.now() - before) / 1000;
        return done < solver.steps;
      },
      async result(): Promise<Result<P>> {
        if (done < solver.steps)
          throw invalid(`result: only ${done} of ${solver.steps} steps are taken. Call advance until it gives false.`);
        if (problem.decay && solver.end === undefined)
          warn(
            `decay: the field had not fallen to ${problem.decay} of its peak after ${formatSi(problem.duration, "s")}, so the run ended there. Raise duration or decay.`,
          );
        const recorded = await new Readout(
          session,
          resolution,
          solver.end ?? problem.duration,
          warn,
          options.signal,
        ).all();
        return { problem, solver, seconds, warnings, fits, ...recorded } as Result<P>;
      },
      dispose: (): void => session.close(),
      [Symbol.dispose]: (): void => session.close(),
    };
  });
};
