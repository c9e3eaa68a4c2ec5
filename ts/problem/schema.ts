// The problem format. Defaults that depend on other keys are filled in by resolve.ts.
import * as z from "zod";
import { quote } from "../errors.js";
import { direction, oneOf, pair, point, quantity, record, unparsedQuantity, variants } from "./fields.js";
import { shape, shapeWith } from "./shapes.js";

const frequency = quantity("frequency", "zero or more");
const instant = quantity("time", "zero or more");
const interval = quantity("time", "positive");

const material = record({
  epsilon: z.number().positive().optional(),
  index: z.number().positive().optional(),
  mu: z.number().positive().optional(),
  conductivity: quantity("conductivity", "zero or more").optional(),
}).refine(({ epsilon, index }) => epsilon === undefined || index === undefined, "give epsilon or index, not both");

const wall = oneOf("pec", "pmc", "open", "periodic");

// Its unit depends on the source.
const amplitude = unparsedQuantity('a number in SI units, or like "1 mA"').default(1);
const phase = quantity("angle").default(0);

const waveform = variants("type", [
  record({ type: z.literal("gaussian"), frequency, width: interval, delay: instant.optional(), phase, amplitude }),
  record({
    type: z.literal("sine"),
    frequency: quantity("frequency", "positive"),
    ramp: instant.optional(),
    delay: instant.default(0),
    phase,
    amplitude,
  }),
  record({
    type: z.literal("sampled"),
    path: z.string().optional(),
    times: z.array(instant).optional(),
    interval: interval.optional(),
    values: z.array(z.number()).optional(),
    amplitude,
  }),
]);

const driven = {
  direction: direction.optional(),
  current: oneOf("electric", "magnetic").default("electric"),
  waveform,
};

const source = variants("type", [
  record({ type: z.literal("point"), at: point, ...driven }),
  record({ type: z.literal("line"), from: point, to: point, ...driven }),
]);

/** It names files, so it holds no separator, no dot, and no name that Windows reserves. */
const fileName = z
  .string()
  .refine(
    (name) =>
      /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_ +-]{0,49}(?<! )$/u.test(name) && !/^(con|prn|aux|nul|com\d|lpt\d)$/i.test(name),
    {
      error: ({ input }) =>
        `${quote(input)} cannot name a file: it must not be a path. Use up to 50 letters, digits, spaces, "_", "+" and "-", ` +
        "starting with a letter or a digit",
    },
  );

const watching = { name: fileName, field: oneOf("ex", "ey", "ez", "hx", "hy", "hz").optional() };
const band = pair(frequency, "two frequencies, [low, high]").refine(
  ([low, high]) => low < high,
  "the low end must come first",
);

const monitor = variants("type", [
  record({ type: z.literal("probe"), ...watching, at: point, interval: interval.optional() }),
  record({
    type: z.literal("spectrum"),
    ...watching,
    at: point,
    band: band.optional(),
    count: z.int().min(2).max(100_000).optional(),
    frequencies: z.array(frequency).min(1).optional(),
  }),
  record({ type: z.literal("resonances"), ...watching, at: point, band: band.optional() }),
  record({
    type: z.literal("snapshot"),
    ...watching,
    times: z.array(instant).min(1).optional(),
    count: z.int().min(1).max(10_000).optional(),
  }),
]);

const solver = record({
  method: oneOf("rpim", "rpim-staggered", "rpim-wave").default("rpim"),
  spacing: quantity("length", "positive").optional(),
  time: oneOf("auto", "laguerre", "leapfrog", "laguerre-coupled", "laguerre-split").default("auto"),
  order: z.literal([2, 4], "must be 2 or 4").optional(),
  refine: z.boolean().optional(),
  regions: z.array(shapeWith({ spacing: quantity("length", "positive") })).optional(),
  linear: oneOf("auto", "direct", "iterative").optional(),
  seed: z.int().min(0).max(0xffffffff).optional(),
  jitter: z.number().min(0).max(0.45).optional(),
  smoothSources: z.boolean().optional(),
  step: interval.optional(),
  scale: quantity("rate", "positive").optional(),
  orders: z.int().min(1).optional(),
  taper: z.number().min(0).max(0.9).optional(),
  pml: record({
    thickness: quantity("length", "positive").optional(),
    reflection: z.number().positive().lt(1).optional(),
    power: z.number().min(1).max(6).optional(),
    kappa: z.number().min(1).optional(),
    shift: quantity("rate", "zero or more").optional(),
    density: z.number().min(1).max(8).optional(),
  }).optional(),
});

export const problemSchema = record({
  $schema: z.string().optional(),
  format: z.literal(1, {
    error: ({ input }) =>
      input === undefined ? "missing. Write 1" : `this release reads format 1, not ${quote(input)}`,
  }),
  physics: oneOf("maxwell"),
  description: z.string().optional(),
  polarization: oneOf("te", "tm").optional(),
  domain: shape,
  boundary: z
    .union(
      [wall, z.record(z.string(), wall)],
      'expected "pec", "pmc", "open", "periodic", or one of them per face or group',
    )
    .default("pec"),
  background: material.default({}),
  objects: z
    .array(
      shapeWith({
        name: z.string().optional(),
        material: z.union([oneOf("pec", "pmc"), material], 'expected "pec", "pmc" or an object like {"epsilon": 4}'),
      }),
    )
    .default([]),
  sources: z.array(source).min(1),
  monitors: z.array(monitor).default([]),
  duration: interval,
  solver: solver.prefault({}),
});

type DeepReadonly<T> = T extends object ? { readonly [Key in keyof T]: DeepReadonly<T[Key]> } : T;

/** A problem as users write it. A quantity is a number in SI units, or a string with a unit. */
export type Problem = DeepReadonly<z.input<typeof problemSchema>>;
export type Source = Problem["sources"][number];
export type Waveform = Source["waveform"];
export type Monitor = NonNullable<Problem["monitors"]>[number];

/** A problem whose keys are checked and whose quantities are numbers. */
export type Parsed = z.output<typeof problemSchema>;
export type Field = NonNullable<Parsed["monitors"][number]["field"]>;
