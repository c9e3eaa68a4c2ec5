// Problem and waveform files as people save them.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { check, loadProblem } from "fieldloom";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { scratch, small } from "./support";

const load = (name, contents) => {
  const path = join(scratch(), name);
  writeFileSync(path, contents);
  return loadProblem(path);
};

const problem = small({ duration: "0.03 µs" });
const json = JSON.stringify(problem, null, 2);

test.each([
  ["a byte-order mark", "p.json", `\ufeff${json}`],
  ["UTF-16", "p.json", Buffer.from(`\ufeff${json}`, "utf16le")],
  ["big-endian UTF-16 with no mark", "p.json", Buffer.from(json, "utf16le").swap16()],
  [
    "CRLF, comments and a trailing comma",
    "p.json",
    `// mine\n${json.replace(/\n}$/, ", /* end */\n}")}`.replaceAll("\n", "\r\n"),
  ],
  ["YAML", "p.YML", stringify(problem)],
])("a problem with %s", async (_, name, contents) => {
  expect(await load(name, contents)).toEqual(problem);
});

test.each([
  ["p.json", Buffer.from(json, "latin1"), /p\.json:\d+: .*Save the file as UTF-8/],
  ["p.json", '{"duration": 1,\n "duration": 2}', /p\.json:2:2: the key "duration" stands twice/],
  ["p.json", "[".repeat(100_000), /nested more than/],
  ["p.json", " \n", /empty/],
  ["p.yaml", "a: [1\nb: 2", /p\.yaml:2:\d+: broken YAML/],
  ["p.yaml", "a: &x [*x]", /broken YAML/],
])("a bad %s is refused with its place", async (name, contents, message) => {
  await expect(load(name, contents)).rejects.toThrow(message);
});

const readWaveform = async (text) => {
  const folder = scratch();
  mkdirSync(join(folder, "data"));
  writeFileSync(join(folder, "data/w.csv"), text);
  writeFileSync(
    join(folder, "p.json"),
    JSON.stringify(
      small({ sources: [{ type: "point", at: [0.2, 0.2], waveform: { type: "sampled", path: "data/w.csv" } }] }),
    ),
  );
  return (await check(await loadProblem(join(folder, "p.json")))).problem.sources[0].waveform;
};

test.each([
  "0,0\n1.5e-9,0.5\n3e-9,-0.25\n4.5e-9,0\n",
  "Scope capture\n\nTime (ns);Current (mA)\n0;0\n1,5;500\n;\n3;-250\n4,5;0\n",
  '"t [ns]","I"\r\n"0","0"\r\n"1.5","0.5"\r\n"3","−0.25"\r\n"4.5","0"',
  "time,I_source\nns,mA\n0,0\n1.5,500\n3,-250\n4.5,0",
  "# time_ns current_A\n  0.0  0.0\n  1.5  5.0D-01\n  3.0  -2.5D-01\n  4.5  0.0\n",
])("a waveform file, found beside its problem: %j", async (text) => {
  const { times, values } = await readWaveform(text);
  expect([times.map((t) => t * 1e9), values]).toEqual(
    [
      [0, 1.5, 3, 4.5],
      [0, 0.5, -0.25, 0],
    ].map((row) => row.map((x) => expect.closeTo(x, 12))),
  );
});

test.each([
  ["0,0\n1,x\n2,0\n3,0", /w\.csv:2: "x" is not a number/],
  ["0,oops\n1,1\n2,0\n3,0\n4,0", /w\.csv:1: "oops" is not a number/],
  ["0,0\n2,1\n1,0\n3,0", /w\.csv:3: the times must increase/],
  ["0;0\n1,5;1\n2.5;0\n3;0", /one decimal mark/],
  ["time (GHz),I\n0,0\n1,1\n2,0\n3,0", /heading "time \(GHz\)"/],
])("a bad waveform file is refused with its line: %j", async (text, message) => {
  await expect(readWaveform(text)).rejects.toThrow(message);
});
