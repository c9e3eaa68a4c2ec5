// Running the tools that set-up needs, with failures that say what to do.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** Tools and peers live outside the checkout, so that a new clone does not rebuild them. */
export const cache =
  process.env.FIELDLOOM_CACHE ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "fieldloom");

/** @typedef {import("node:child_process").SpawnSyncOptions} Options */

/** @type {(message: string) => never} */
export const stop = (message) => {
  console.error(`\n${message}`);
  process.exit(1);
};

/** @type {(command: string, args: string[], options: Options) => ReturnType<typeof spawnSync>} */
const spawn = (command, args, options) =>
  // On Windows npm and npx are batch files, which only a shell can start.
  spawnSync(command, args, { cwd: root, shell: process.platform === "win32" && /^np[mx]$/.test(command), ...options });

/**
 * The command's output, or undefined if it is missing or fails.
 * @type {(command: string, args: string[], options?: Options) => string | undefined}
 */
export const ask = (command, args, options = {}) => {
  const { status, stdout } = spawn(command, args, { encoding: "utf8", ...options });
  return status === 0 ? String(stdout).trim() : undefined;
};

/**
 * Runs a command in view of the user, and stops if it fails.
 * @type {(command: string, args: string[], options?: Options) => void}
 */
export const run = (command, args, options = {}) => {
  const { status, error } = spawn(command, args, { stdio: "inherit", ...options });
  if (status !== 0) stop(`Failed: ${command} ${args.join(" ")}${error ? ` (${error.message})` : ""}`);
};

/**
 * Installs the Debian packages that are missing, or says which are needed.
 * @type {(packages: string[], purpose: string) => void}
 */
export const needDebianPackages = (packages, purpose) => {
  const missing = packages.filter((name) => !ask("dpkg", ["-s", name])?.includes("ok installed"));
  if (missing.length === 0) return;
  if (process.getuid?.() !== 0 || ask("apt-get", ["--version"]) === undefined) {
    stop(`${purpose} needs these Debian packages, or their equivalents:\n  sudo apt-get install ${missing.join(" ")}`);
  }
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  run("apt-get", ["update"], { env });
  run("apt-get", ["install", "-y", "--no-install-recommends", ...missing], { env });
};

/**
 * Runs a command of an installed npm package.
 * @type {(name: string, command: string, args: string[]) => void}
 */
export const nodeTool = (name, command, args) => {
  const folder = join(root, "node_modules", name);
  const { bin } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  run(process.execPath, [join(folder, bin[command]), ...args]);
};
