// Puts firmware into a board: by copying it to the board's USB drive, or through OpenOCD.
import { closeSync, existsSync, fsyncSync, openSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError, onFile } from "../../tools/errors.js";
import { inScratchFolder } from "../../tools/scratch.js";
import { type Board, findBoard } from "./boards.js";
import { runTool } from "./toolchain.js";

export type Format = "elf" | "hex" | "bin";
export type Images = Partial<Record<Format, Uint8Array>>;

export interface ProgramOptions {
  /** Where the board's USB drive is mounted. Default: it is looked for by its label. */
  drive?: string | undefined;
  /** OpenOCD scripts in place of the board's own, as for another probe. */
  openocd?: string[] | undefined;
}

export interface ProgramReport {
  /** The file on the drive, or `OpenOCD`. */
  through: string;
  advice: string | undefined;
}

/** OpenOCD would otherwise listen on three TCP ports while it works. */
const NO_SERVERS = ["gdb_port", "telnet_port", "tcl_port"].flatMap((server) => ["-c", `${server} disabled`]);

function mountPoints(): string[] {
  if (!existsSync("/proc/mounts")) return [];
  const rows = readFileSync("/proc/mounts", "utf8").split("\n");
  return rows.map((row) => (row.split(" ")[1] ?? "").replaceAll("\\040", " "));
}

function findDrive(label: string): string | undefined {
  return [...mountPoints(), `/Volumes/${label}`].find((path) => path.endsWith(`/${label}`) && existsSync(path));
}

function copyToDrive(path: string, image: Uint8Array): void {
  onFile(path, () => {
    const descriptor = openSync(path, "w");
    try {
      writeFileSync(descriptor, image);
      // The board starts programming only when the file has left the host's cache.
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  });
}

function runOpenocd(scripts: string[], address: number, images: Images): void {
  const format = (["elf", "hex", "bin"] as const).find((each) => images[each]) ?? "elf";
  const offset = format === "bin" ? ` 0x${address.toString(16)}` : "";
  const files = scripts.flatMap((script) => ["-f", existsSync(script) ? resolve(script) : script]);
  inScratchFolder((folder) => {
    writeFileSync(join(folder, `thinlink.${format}`), images[format] ?? "");
    const program = `program thinlink.${format} verify reset exit${offset}`;
    runTool("openocd", [...NO_SERVERS, ...files, "-c", program], folder, "openocd");
  });
}

function driveFor(name: string, { drive }: Board, options: ProgramOptions): string | undefined {
  if (options.drive === undefined) return drive && !options.openocd ? findDrive(drive.label) : undefined;
  if (!drive) throw new InputError(`${name} has no USB drive; leave --drive out to use OpenOCD`);
  const folder = options.drive;
  if (!onFile(folder, () => statSync(folder)).isDirectory()) throw new InputError(`${folder}: not a folder`);
  return folder;
}

export function programBoard(name: string, images: Images, options: ProgramOptions = {}): ProgramReport {
  const board = findBoard(name);
  const { drive, openocd } = board;
  const folder = driveFor(name, board, options);
  if (drive && folder !== undefined) {
    const image = images[drive.format];
    if (!image) throw new InputError(`the ${drive.label} drive takes a .${drive.format} file`);
    copyToDrive(join(folder, drive.path), image);
    return { through: join(folder, drive.path), advice: drive.advice };
  }
  const noDrive = drive && `no ${drive.label} drive is mounted; plug the board in, or name the drive with --drive`;
  if (!openocd) throw new InputError(options.openocd ? `${name} is programmed through its USB drive` : (noDrive ?? ""));
  try {
    runOpenocd(options.openocd ?? openocd.scripts, openocd.address, images);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const advice = noDrive && !options.openocd ? noDrive : "plug the probe in, or name its scripts with --openocd";
    throw new InputError(`${advice} (${error.message})`);
  }
  return { through: "OpenOCD", advice: undefined };
}
