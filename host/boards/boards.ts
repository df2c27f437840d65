export interface Board {
  /** The prefix of its gcc and size. */
  toolchain: string;
  toolchainPackages: string;
  cpuFlags: string[];
  emulator: string;
  emulatorPackages: string;
  emulatorArgs: string[];
}

/** Each has a folder of its name in boards/, with a board.c and a link.ld. */
export const BOARDS: Record<string, Board> = {
  "mps2-an386": {
    toolchain: "arm-none-eabi-",
    toolchainPackages: "gcc-arm-none-eabi libnewlib-arm-none-eabi",
    cpuFlags: ["-mcpu=cortex-m4", "-mthumb"],
    emulator: "qemu-system-arm",
    emulatorPackages: "qemu-system-arm",
    emulatorArgs: ["-machine", "mps2-an386"],
  },
};
