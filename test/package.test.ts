// The package as users meet it: both module systems, its types, and the code in its manual.
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BACKENDS, node, root, scratch, small } from "./support";

const project = (files) => {
  const folder = scratch();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/fieldloom"));
  cpSync(join(root, "examples"), join(folder, "examples"), { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
};

test.each(BACKENDS)("CommonJS runs on %s, with one error class for both entries", async (backend) => {
  const script = `const { simulate, FieldloomError } = require("fieldloom");
    simulate(${JSON.stringify(small())}, { backend: "${backend}" })
      .then((result) => console.log(result.solver.backend, FieldloomError === require("fieldloom/numerics").FieldloomError));`;
  expect(await node(["main.cjs"], project({ "main.cjs": script }))).toEqual({
    code: 0,
    out: `${backend} true\n`,
    err: "",
  });
});

test("monitor names and kinds reach the result's type", async () => {
  const program = `import { circle, gaussian, loadProblem, maxwell, pointSource, probe, resonances, saveResult, simulate } from "fieldloom";
    import { rpimWeights } from "fieldloom/numerics";
    export const main = async () => {
      const result = await simulate(maxwell({
        polarization: "tm", domain: circle([0, 0], "5 cm"), duration: 1,
        objects: [{ ...circle([0, 0], "1 cm"), material: { epsilon: 4 } }],
        sources: [pointSource({ at: [0, 0], waveform: gaussian({ frequency: 1, width: 1 }) })],
        monitors: [probe("p", { at: [0, 0] }), resonances("modes", { at: [0, 0] }), { type: "snapshot", name: "s" }],
      }));
      const found: [Float64Array, number, Float64Array[]] = [result.monitors.p.values, result.monitors.modes.resonances[0].q, result.monitors.s.frames];
      // @ts-expect-error
      result.monitors.missing;
      // @ts-expect-error
      result.monitors.p.resonances;
      // @ts-expect-error
      (await rpimWeights([[0, 0]], { operators: ["dx"] })).dy;
      await saveResult(result, "out");
      await simulate(result.problem);
      return [found, (await simulate(await loadProblem("p.json"))).monitors.any.type];
    };`;
  const folder = project({ "esm.mts": program, "common.cts": program });
  const flags = ["--strict", "--noEmit", "--module", "nodenext", "--target", "es2022", "--lib", "esnext,dom"];
  expect(
    await node([join(root, "node_modules/typescript/bin/tsc"), ...flags, "esm.mts", "common.cts"], folder),
  ).toMatchObject({ code: 0, out: "" });
});

const pages = [
  "README.md",
  ...readdirSync(join(root, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const blocks = (language) =>
  pages.flatMap((page) =>
    [...readFileSync(join(root, page), "utf8").matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, "gs"))].map(
      (match) => [page, match[1]],
    ),
  );

test.each(blocks("js"))("a script in %s prints what its comments say", async (_, script) => {
  const promised = [...script.matchAll(/console\.log.*\/\/ (.*)/g)].map((match) => `${match[1]}\n`);
  expect(await node(["main.mjs"], project({ "main.mjs": script }))).toEqual({
    code: 0,
    out: promised.join(""),
    err: "",
  });
});

test.each(blocks("yaml"))("a problem in %s runs", async (_, text) => {
  expect(await node([join(root, "dist/cli.js"), "run", "p.yaml"], project({ "p.yaml": text }))).toMatchObject({
    code: 0,
  });
});

const commands = blocks("sh").flatMap(([, text]) =>
  [...text.matchAll(/^npx fieldloom (?!validate)(.*?)\s*(#.*)?$/gm)].map((match) => match[1]),
);

test.each(commands)("the manual's command runs: fieldloom %s", async (line) => {
  const args = line.match(/(?:[^\s"]|"[^"]*")+/g).map((word) => word.replaceAll('"', ""));
  expect(await node([join(root, "dist/cli.js"), ...args], project({}))).toMatchObject({ code: 0 });
});
