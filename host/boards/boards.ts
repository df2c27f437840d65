import { InputError } from "../../tools/errors.js";

export interface Toolchain {
  /** Of its gcc, objcopy and nm. */
  prefix: string;
  packages: string;
  /** Folders of boards/ that every port for it needs. */
  folders: string[];
  /** What the processor itself puts on the stack for an interrupt. */
  interruptBytes: number;
  linkFlags: string[];
}

export interface Board {
  title: string;
  toolchain: Toolchain;
  cpuFlags: string[];
  flashBytes: number;
  ramBytes: number;
  /** The preset for a command that names none. */
  preset: string;
  /** Whether WAMR and a blob fit in its RAM. */
  runsBlobs: boolean;
  emulator: { program: string; packages: string; machine: string; countsPerInstruction: number };
  /** Where its first slot lies, if QEMU cannot write its flash and must start with the blob in place. */
  readOnlySlot?: number;
  /** Under QEMU its benchmark can read requests from a file, which is far quicker than its UART. */
  readsScripts?: boolean;
  /** The label of its USB drive, and the file that it wants there. */
  drive?: { label: string; format: "hex" | "elf"; path: string; advice?: string };
  /** OpenOCD's scripts for it, and where a .bin goes. */
  openocd?: { scripts: string[]; address: number };
}

const KIB = 1024;

const ARM: Toolchain = {
  prefix: "arm-none-eabi-",
  packages: "gcc-arm-none-eabi libnewlib-arm-none-eabi",
  folders: ["cortex-m"],
  interruptBytes: 36,
  linkFlags: ["--specs=nosys.specs"],
};

const RISCV: Toolchain = {
  prefix: "riscv64-unknown-elf-",
  packages: "gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf",
  folders: [],
  interruptBytes: 0,
  linkFlags: [],
};

const QEMU_ARM = { program: "qemu-system-arm", packages: "qemu-system-arm" };
/** Without floating point, frames need not be aligned to 16 bytes. The attribute would keep the C library from linking. */
const TIGHT_FRAMES = ["-mpreferred-stack-boundary=3", "-mno-riscv-attribute"];
const CORTEX_M4 = ["-mcpu=cortex-m4", "-mthumb"];

/** Each has a folder of its name in boards/, with a board.c and a link.ld. */
export const BOARDS: Record<string, Board> = {
  microbit: {
    title: "BBC micro:bit v1",
    toolchain: ARM,
    cpuFlags: ["-mcpu=cortex-m0", "-mthumb"],
    flashBytes: 256 * KIB,
    ramBytes: 16 * KIB,
    preset: "voice",
    runsBlobs: false,
    emulator: { ...QEMU_ARM, machine: "microbit", countsPerInstruction: 0.016 },
    drive: { label: "MICROBIT", format: "hex", path: "thinlink.hex" },
    openocd: { scripts: ["interface/cmsis-dap.cfg", "target/nrf51.cfg"], address: 0 },
  },
  stm32f405: {
    title: "STM32F405",
    toolchain: ARM,
    cpuFlags: CORTEX_M4,
    flashBytes: 1024 * KIB,
    ramBytes: 128 * KIB,
    preset: "voice",
    runsBlobs: true,
    emulator: { ...QEMU_ARM, machine: "netduinoplus2", countsPerInstruction: 1 },
    readOnlySlot: 0x080c0000,
    openocd: { scripts: ["interface/stlink.cfg", "target/stm32f4x.cfg"], address: 0x08000000 },
  },
  hifive1: {
    title: "SiFive HiFive1",
    toolchain: RISCV,
    cpuFlags: ["-march=rv32imac", "-mabi=ilp32", "--specs=picolibc.specs", ...TIGHT_FRAMES],
    flashBytes: 12 * KIB * KIB,
    ramBytes: 16 * KIB,
    preset: "voice",
    runsBlobs: false,
    emulator: {
      program: "qemu-system-riscv32",
      packages: "qemu-system-misc",
      machine: "sifive_e",
      countsPerInstruction: 1,
    },
    openocd: { scripts: ["board/sifive-hifive1.cfg"], address: 0x20400000 },
  },
  "mps2-an386": {
    title: "Arm MPS2 with AN386",
    toolchain: ARM,
    cpuFlags: CORTEX_M4,
    flashBytes: 4 * KIB * KIB,
    ramBytes: 4 * KIB * KIB,
    preset: "full",
    runsBlobs: true,
    emulator: { ...QEMU_ARM, machine: "mps2-an386", countsPerInstruction: 0.025 },
    readsScripts: true,
    drive: {
      label: "V2M_MPS2",
      format: "elf",
      path: "SOFTWARE/thinlink.axf",
      advice: "Name \\SOFTWARE\\thinlink.axf as IMAGE0FILE in AN386's images.txt, and reset the board.",
    },
  },
};

export function findBoard(name: string): Board {
  const board = Object.hasOwn(BOARDS, name) ? BOARDS[name] : undefined;
  if (!board) throw new InputError(`${name}: no such board; the boards are ${Object.keys(BOARDS).join(", ")}`);
  return board;
}

/** A part this small gets the build that needs least RAM. */
export function isSmall({ ramBytes }: Board): boolean {
  return ramBytes <= 32 * KIB;
}
