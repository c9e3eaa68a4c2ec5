import { type BackendOptions, backendOptions } from "../backends/session.js";
import { parse, record } from "../problem/fields.js";
import { type Outcome, validate } from "../validation/index.js";

type Flags = Pick<BackendOptions, "backend" | "threads"> & { full?: boolean; json?: boolean };

const describe = ({ name, reference, measured, tolerance, atLeast, passed }: Outcome): string => {
  const figures =
    reference === 0
      ? `${measured.toExponential(1)}, at most ${tolerance.toExponential(1)}`
      : `${measured.toPrecision(atLeast ? 3 : 6)}, ${atLeast ? `at least ${reference - tolerance}` : `expected ${reference} ± ${Number(tolerance.toPrecision(2))}`}`;
  return `${passed ? "pass" : "FAIL"}  ${name}: ${figures}`;
};

export const validateCommand = async (
  group: string | undefined,
  { full = false, json, ...options }: Flags,
): Promise<void> => {
  parse(record(backendOptions), options, "options");
  const outcomes: Outcome[] = [];
  for await (const outcome of validate(group, full, options)) {
    outcomes.push(outcome);
    (json ? console.error : console.log)(describe(outcome));
  }
  const failed = outcomes.filter(({ passed }) => !passed).length;
  console.log(json ? JSON.stringify(outcomes, null, 2) : `${outcomes.length - failed} passed, ${failed} failed`);
  if (failed > 0) process.exitCode = 1;
};
