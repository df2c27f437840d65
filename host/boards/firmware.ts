// Builds the firmware for a board.
import { copyFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { writeFiles } from "../../tools/build.js";
import { cLibrary, wamrLibrary } from "../../tools/c/library.js";
import { InputError, onFile } from "../../tools/errors.js";
import type { Description } from "../../tools/language/index.js";
import { type Preset, withDescriptions } from "../../tools/presets.js";
import { projectPath } from "../../tools/project.js";
import { inScratchFolder } from "../../tools/scratch.js";
import { memorySizeOf } from "../../tools/wasm/size.js";
import { coreFor } from "../../tools/wasm/store.js";
import { Instance } from "../core/instance.js";
import { coreFromBlob } from "../core/module.js";
import { Carrier, Status } from "../generated/abi.js";
import { DEFAULT_LINE } from "../sim/wire.js";
import { BOARDS, type Board, findBoard, isSmall } from "./boards.js";
import { cached } from "./cache.js";
import { crc32 } from "./crc.js";
import { CallGraph } from "./stack.js";
import { runTool } from "./toolchain.js";

export interface Wamr {
  /** A libiwasm.a for the board's processor, with its platform layer. */
  library: string;
  /** The folder of wasm_export.h. */
  include: string;
}

export interface FirmwareOptions {
  /** A preset, or its name or file. Default: the board's own. */
  preset?: string | Preset | undefined;
  /** Header descriptions, each of which adds a scheme to the preset. */
  descriptions?: readonly Description[] | undefined;
  baud?: number | undefined;
  /** Builds the firmware that runs a blob from its slots, in place of the native one. */
  wamr?: Wamr | undefined;
  /** A C file of your own that loads blobs in place of WAMR; see boards/firmware/service.h. */
  loader?: string | undefined;
  /** For QEMU's benchmark, on a board that can: the firmware reads files of requests by semihosting. */
  readsScripts?: boolean | undefined;
}

export interface Firmware {
  board: string;
  preset: Preset;
  /** The library as it was compiled in: thinlink.c and thinlink.h. */
  sources: Record<string, string>;
  elf: Uint8Array;
  hex: Uint8Array;
  bin: Uint8Array;
  flashBytes: number;
  /** Its variables, without the stack or WAMR's heap. */
  ramBytes: number;
  /** The deepest path of the call graph, with an interrupt on top. Unknown under WAMR. */
  stackBytes: number | undefined;
}

const COMMON = ["-std=c99", "-I.", "-fcallgraph-info=su"];
const ROOMY = ["-O2", "-DRING_INPUT_BYTES=1024", "-DRING_OUTPUT_BYTES=4096"];
/** No jmp_buf and few guard bytes, and no values kept in registers that would have to be saved. */
const SMALL = [
  ...["-Os", "-fconserve-stack", "-fno-move-loop-invariants"],
  ...["-DTL_TRAP_HANDLER=firmware_on_trap", "-DTL_GUARD_BYTES=16", "-DRING_INPUT_BYTES=64", "-DRING_OUTPUT_BYTES=64"],
];
const RADIO_FRAME_BYTES = 127;
const CARRIER_HEADER_BYTES = 256;
const HANDLERS = /(^|:)(on_\w+|board_pump_uart)$/;

export function presetFor({ preset, descriptions }: FirmwareOptions, fallback: string | Preset): Preset {
  return withDescriptions(preset ?? fallback, descriptions);
}

function sourcesIn(folder: string): string[] {
  const names = readdirSync(projectPath("boards", folder)).filter((name) => name.endsWith(".c"));
  return names.sort().map((name) => projectPath("boards", folder, name));
}

/** The longest frame of the core's carriers; 0 if it has only the serial line. */
function frameBytesFor(core: Uint8Array): number {
  const instance = new Instance({ core: coreFromBlob(core) });
  const carriers = instance.status(Status.BuiltCarriers);
  if (carriers === 0) return 0;
  return carriers === Carrier.Ieee802154 ? RADIO_FRAME_BYTES : instance.status(Status.MaxPacket) + CARRIER_HEADER_BYTES;
}

function checkWamr(name: string, { include }: Wamr): void {
  if (!findBoard(name).runsBlobs) {
    const able = Object.keys(BOARDS).filter((each) => BOARDS[each]?.runsBlobs);
    throw new InputError(`${name} has too little RAM for WAMR; use ${able.join(" or ")}`);
  }
  if (!existsSync(join(include, "wasm_export.h"))) {
    throw new InputError(`${include}: has no wasm_export.h; name WAMR's core/iwasm/include`);
  }
}

function doesNotFit(board: string, preset: Preset, what: string): InputError {
  return new InputError(`preset ${preset.name} does not fit ${board}: ${what}; choose a smaller --preset`);
}

class Build {
  private readonly board: Board;
  private readonly flags: string[];
  private sources: Record<string, string> = {};

  constructor(
    private readonly name: string,
    private readonly preset: Preset,
    private readonly options: FirmwareOptions,
    private readonly folder: string,
  ) {
    this.board = findBoard(name);
    this.flags = [...this.board.cpuFlags, ...COMMON, ...(isSmall(this.board) ? SMALL : ROOMY)];
    if (options.wamr) this.flags.push(`-I${resolve(options.wamr.include)}`);
  }

  private tool(program: string, args: string[]): string {
    return runTool(this.board.toolchain.prefix + program, args, this.folder, this.board.toolchain.packages);
  }

  compileEngine(core: Uint8Array): void {
    const { wamr } = this.options;
    const files = wamr ? wamrLibrary(this.preset) : cLibrary(this.preset, core);
    const compile = (): void => void this.tool("gcc", [...this.flags, "-c", "thinlink.c"]);
    this.sources = files;
    writeFiles(this.folder, files);
    if (wamr) {
      onFile(wamr.library, () => copyFileSync(wamr.library, join(this.folder, "libiwasm.a")));
      compile();
    } else {
      const inputs = [this.tool("gcc", ["--version"]), ...this.flags, ...Object.values(files)];
      cached(inputs, this.folder, ["thinlink.o", "thinlink.ci"], compile);
    }
  }

  compileFirmware(core: Uint8Array): void {
    const { wamr, baud = DEFAULT_LINE.baud } = this.options;
    const loader = wamr ? projectPath("boards/wamr/loader.c") : this.options.loader;
    const frameBytes = frameBytesFor(core);
    const unused = [...(loader ? [] : ["upload.c"]), ...(frameBytes > 0 ? [] : ["frames.c"])];
    const folders = ["firmware", this.name, ...this.board.toolchain.folders];
    const defines = {
      BOARD_BAUD: `${baud}u`,
      FIRMWARE_NAMES: JSON.stringify(`${this.name} ${this.preset.name.replace(/[^\w.-]/g, "_").slice(0, 64)}`),
      FIRMWARE_CORE_CRC: `${crc32(core)}u`,
      FIRMWARE_FRAME_BYTES: frameBytes,
      FIRMWARE_READS_SCRIPTS: Number(this.options.readsScripts === true),
      FIRMWARE_HAS_SLOTS: Number(loader !== undefined),
    };
    this.tool("gcc", [
      ...this.flags,
      ...["-Wall", "-Wextra", "-ffunction-sections", "-c"],
      ...Object.entries(defines).map(([key, value]) => `-D${key}=${value}`),
      ...["", ...folders].map((each) => `-I${projectPath("boards", each)}`),
      ...folders.flatMap(sourcesIn).filter((path) => !unused.includes(basename(path))),
      ...(loader ? [resolve(loader)] : []),
    ]);
  }

  private filesOf(extension: string): string[] {
    return readdirSync(this.folder)
      .filter((name) => name.endsWith(extension))
      .sort();
  }

  private link(): void {
    const script = projectPath("boards", this.name, "link.ld");
    try {
      this.tool("gcc", [
        ...[...this.board.cpuFlags, ...this.board.toolchain.linkFlags, "-nostartfiles", "-Wl,--gc-sections"],
        ...[`-L${projectPath("boards")}`, "-T", script, ...this.filesOf(".o"), ...this.filesOf(".a")],
        ...["-lm", "-o", "thinlink.elf"],
      ]);
    } catch (error) {
      const [, region, excess] = /region .(\w+). overflowed by (\d+)/.exec((error as Error).message) ?? [];
      throw region
        ? doesNotFit(
            this.name,
            this.preset,
            `it needs over ${excess} bytes more ${region === "RAM" ? region : "flash"}`,
          )
        : error;
    }
  }

  private stackBytes(): number {
    const graphs = this.filesOf(".ci").map((name) => readFileSync(join(this.folder, name), "utf8"));
    const graph = new CallGraph(graphs.join("\n"));
    return graph.depth(/^firmware_start$/) + this.board.toolchain.interruptBytes + graph.depth(HANDLERS);
  }

  finish(): Firmware {
    this.link();
    const symbols = this.tool("nm", ["thinlink.elf"]);
    const address = (name: string): number => Number(`0x${new RegExp(`^(\\w+) . ${name}$`, "m").exec(symbols)?.[1]}`);
    const image = (format: string): Uint8Array => {
      this.tool("objcopy", ["-O", format, "thinlink.elf", "image"]);
      return readFileSync(join(this.folder, "image"));
    };
    const ramBytes = address("bss_end") - address("data_start");
    const stackBytes = this.options.wamr ? undefined : this.stackBytes();
    const excess = ramBytes + (stackBytes ?? 0) - this.board.ramBytes;
    if (excess > 0)
      throw doesNotFit(this.name, this.preset, `with ${stackBytes} bytes of stack it needs ${excess} bytes more RAM`);
    return {
      board: this.name,
      preset: this.preset,
      sources: this.sources,
      elf: readFileSync(join(this.folder, "thinlink.elf")),
      hex: image("ihex"),
      bin: image("binary"),
      flashBytes: address("image_end") - address("image_start"),
      ramBytes,
      stackBytes,
    };
  }
}

/** Throws an InputError if a tool is missing, or the firmware and its stack do not fit. */
export async function buildFirmware(board: string, options: FirmwareOptions = {}): Promise<Firmware> {
  const usual = findBoard(board).preset;
  // `voice` fills a 16 KiB board, so there a described scheme takes ROHC's place.
  const preset = presetFor(options, usual === "voice" && options.descriptions?.length ? "tiny" : usual);
  if (options.wamr) checkWamr(board, options.wamr);
  const core = await coreFor(preset);
  const excess = memorySizeOf(core) - findBoard(board).ramBytes;
  // This spares the wait for a compiler that would only say the same.
  if (excess > 0) throw doesNotFit(board, preset, `it needs over ${excess} bytes more RAM`);
  return inScratchFolder((folder) => {
    const build = new Build(board, preset, options, folder);
    build.compileEngine(core);
    build.compileFirmware(core);
    return build.finish();
  });
}
