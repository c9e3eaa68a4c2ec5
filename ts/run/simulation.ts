// A simulation that is stepped by hand.
import * as z from "zod";
import { type BackendOptions, backendOptions, Session } from "../backends/session.js";
import { invalid, unsupported } from "../errors.js";
import { oneOf, parse, record } from "../problem/fields.js";
import { type Resolution, type ResolvedProblem, resolve } from "../problem/resolve.js";
import type { Problem } from "../problem/schema.js";
import type { Result, SolverInfo } from "../results/types.js";
import { encode } from "./encode.js";
import { admit, engineMemory } from "./memory.js";
import { Readout } from "./readout.js";

export interface SimulationOptions extends BackendOptions {
  /** The meshless methods run in "f64" only. */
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
}

export interface Simulation<P extends Problem = Problem> extends Readonly<Check>, Disposable {
  /** Steps or orders taken, out of `solver.steps`. */
  readonly done: number;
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
  warn: (warning: string) => void;
}

/** Checks a problem and places its nodes. `next` owns the session if it succeeds. */
export const withPlan = async <T>(
  input: unknown,
  options: SimulationOptions,
  next: (planned: Planned) => Promise<T>,
): Promise<T> => {
  parse(record(simulationOptions), options, "options");
  const resolution = await resolve(input);
  const { method, spacing } = resolution.problem.solver;
  if (options.precision === "f32")
    throw unsupported(`precision: the method "${method}" runs in f64 only. Leave it out.`);
  const warnings: string[] = [];
  const warn = (warning: string): void => {
    if (warnings.includes(warning)) return;
    warnings.push(warning);
    options.onWarning?.(warning);
  };
  const session = await Session.open({ ...options, onWarning: warn });
  try {
    const { problem, ...arrays } = encode(resolution, engineMemory(session.backend, options.memoryLimit));
    const estimate = await session.ask({ request: "estimate", problem }, "estimate", arrays);
    const bytes = admit(estimate, resolution, session.backend, options.memoryLimit);
    const plan = await session.ask({ request: "create", problem }, "plan", arrays);
    for (const warning of [...resolution.warnings, ...plan.warnings]) warn(warning);
    const solver: SolverInfo = {
      method,
      backend: session.backend,
      precision: "f64",
      threads: session.threads,
      spacing,
      unknowns: plan.unknowns,
      time: plan.scheme,
      steps: plan.steps,
      ...(plan.step === null ? { scale: Number(plan.scale), taper: Number(plan.taper) } : { step: plan.step }),
      ...(plan.linear && { linear: plan.linear }),
    };
    return await next({ problem: resolution.problem, solver, bytes, warnings, session, resolution, warn });
  } catch (error) {
    session.close();
    throw error;
  }
};

/** Validates a problem and places its nodes, without running it. */
export const check = (problem: Problem, options: SimulationOptions = {}): Promise<Check> =>
  withPlan(problem, options, async ({ session, resolution: _resolution, warn: _warn, ...found }) => {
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
    const { problem, solver, warnings } = found;
    solver.factorEntries = (await session.ask({ request: "prepare" }, "prepared")).fill;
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
          done = (
            await session.ask({ request: "advance", steps: Math.floor(Math.min(steps, solver.steps)) }, "advanced")
          ).done;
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
        const recorded = await new Readout(session, resolution, warn, options.signal).all();
        return { problem, solver, seconds, warnings, ...recorded } as Result<P>;
      },
      dispose: (): void => session.close(),
      [Symbol.dispose]: (): void => session.close(),
    };
  });
};
