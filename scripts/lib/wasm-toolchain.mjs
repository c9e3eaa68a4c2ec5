// Finds or installs a compiler for wasm32, wasm-pack and wasm-bindgen.
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { ask, cache, needDebianPackages, root, run, stop } from "./shell.mjs";

const TARGET = "wasm32-unknown-unknown";
const WASM_PACK = "0.15.1";
const DEBIAN_RUSTC = "/usr/bin/rustc";

/** @type {(rustc: string) => string | undefined} */
const libraryFolder = (rustc) => ask(rustc, ["--print", "target-libdir", "--target", TARGET]);

/** @type {(rustc: string) => boolean} */
const hasTarget = (rustc) => existsSync(libraryFolder(rustc) ?? "");

/**
 * Compiles the standard library for wasm32 from Debian's sources, for Debian's compiler.
 * @type {() => void}
 */
const buildDebianLibrary = () => {
  const crate = mkdtempSync(join(tmpdir(), "fieldloom-std-"));
  writeFileSync(join(crate, "Cargo.toml"), '[package]\nname = "empty"\nedition = "2021"\n[lib]\npath = "lib.rs"\n');
  writeFileSync(join(crate, "lib.rs"), "");
  const vendored = [
    'source.crates-io.replace-with="vendored"',
    'source.vendored.directory="/usr/lib/rustlib/src/rust/library/vendor"',
  ].flatMap((setting) => ["--config", setting]);
  run(
    "/usr/bin/cargo",
    ["build", "--offline", "--release", "--target", TARGET, "-Zbuild-std=std,panic_abort", ...vendored],
    {
      cwd: crate,
      env: { ...process.env, RUSTC: DEBIAN_RUSTC, RUSTC_BOOTSTRAP: "1", CARGO_TARGET_DIR: crate },
    },
  );
  const built = join(crate, TARGET, "release", "deps");
  const folder = String(libraryFolder(DEBIAN_RUSTC));
  const staged = `${folder}.partial`;
  mkdirSync(staged, { recursive: true });
  for (const file of readdirSync(built).filter(
    (name) => /\.(rlib|rmeta)$/.test(name) && !name.startsWith("libempty"),
  )) {
    copyFileSync(join(built, file), join(staged, file));
  }
  renameSync(staged, folder);
  rmSync(crate, { recursive: true });
};

/**
 * Environment that makes `cargo` able to build for wasm32: rustup's target first, else Debian's compiler.
 * @type {() => NodeJS.ProcessEnv}
 */
const compiler = () => {
  if (hasTarget("rustc")) return {};
  if (!hasTarget(DEBIAN_RUSTC)) {
    console.error(`Adding the Rust target ${TARGET}`);
    ask("rustup", ["target", "add", TARGET], { timeout: 120_000 });
    if (hasTarget("rustc")) return {};
    if (process.getuid?.() !== 0 || !existsSync("/etc/debian_version")) {
      stop(
        `The WASM build needs Rust's ${TARGET} target, and it could not be added. Run:\n  rustup target add ${TARGET}`,
      );
    }
    console.error("rustup could not add it: building it from Debian's Rust sources");
    needDebianPackages(["rustc-web", "cargo-web", "rust-web-src"], "The WASM build");
    buildDebianLibrary();
  }
  return {
    CARGO: "/usr/bin/cargo",
    RUSTC: DEBIAN_RUSTC,
    PATH: `/usr/bin${delimiter}${process.env.PATH}`,
    // Debian's compiler ships no linker for wasm32.
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: join(
      String(ask("rustc", ["--print", "target-libdir"])),
      "../bin/rust-lld",
    ),
  };
};

/**
 * Builds a tool from its crate, unless that version is there, and returns its path.
 * @type {(crate: string, command: string, version: string) => string}
 */
const tool = (crate, command, version) => {
  const path = join(cache, "tools", "bin", command);
  if (!ask(path, ["--version"])?.endsWith(version)) {
    // Unoptimised: it compiles several times sooner, and runs for a second or two.
    run("cargo", [
      "install",
      "--locked",
      "--debug",
      "--force",
      "--root",
      join(cache, "tools"),
      crate,
      "--version",
      version,
    ]);
  }
  return path;
};

/** @type {() => { wasmPack: string, env: NodeJS.ProcessEnv }} */
export const wasmToolchain = () => {
  const env = { ...process.env, ...compiler() };
  const locked = /name = "wasm-bindgen"\r?\nversion = "([^"]+)"/.exec(readFileSync(join(root, "Cargo.lock"), "utf8"));
  tool("wasm-bindgen-cli", "wasm-bindgen", String(locked?.[1]));
  const wasmPack = tool("wasm-pack", "wasm-pack", WASM_PACK);
  env.PATH = [join(cache, "tools", "bin"), env.PATH].join(delimiter);
  return { wasmPack, env };
};
