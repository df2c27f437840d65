// The figures from emulated boards: instructions, flash and RAM.
import { buildFirmware } from "../host/boards/firmware.js";
import { type BenchOptions, type BenchReport, bench, Scheme } from "../host/index.js";
import { type Figures, PEERS, presetFor, SMALL_BOARDS, samplePath } from "./data.js";

const BOARD = "mps2-an386";

async function run(capture: string, options: BenchOptions & { board: string }): Promise<BenchReport> {
  console.error(`${capture}, preset ${options.preset}, on ${options.board}`);
  const report = await bench(samplePath(capture), options);
  if (report.packets.lost + report.packets.wrong > 0) throw new Error(`${capture} did not arrive whole`);
  return report;
}

function codecOf({ instructionsPerPacket: { compress, decompress } }: BenchReport): number {
  return (compress ?? 0) + (decompress ?? 0);
}

function pathOf({ instructionsPerPacket: { send, receive } }: BenchReport): number {
  return send + receive;
}

function worstOf({ worstCallInstructions: { send, receive } }: BenchReport): number {
  return Math.max(send, receive);
}

async function cortexM4Figures(): Promise<Figures> {
  const figures: Figures = {};
  const noteSizes = ({ preset, flashBytes, ramBytes }: BenchReport): void => {
    figures[`flash.${preset}`] = flashBytes;
    figures[`ram.${preset}`] = ramBytes;
  };
  for (const capture of ["download-v4", "keystrokes-v4-no-options"]) {
    const report = await run(capture, { board: BOARD, preset: "tiny", settings: { schemes: Scheme.Vj } });
    figures[`vj.${capture}`] = pathOf(report);
    noteSizes(report);
  }
  for (const capture of Object.keys(PEERS.captures)) {
    const report = await run(capture, { board: BOARD, preset: presetFor(capture) });
    figures[`codec.${capture}`] = codecOf(report);
    figures[`path.${capture}`] = pathOf(report);
    figures[`worst.${capture}`] = worstOf(report);
    noteSizes(report);
  }
  return figures;
}

async function smallBoardFigures(): Promise<Figures> {
  const figures: Figures = {};
  for (const board of SMALL_BOARDS) {
    const report = await run("voice-v4", { board, preset: "voice" });
    figures[`${board}.codec`] = codecOf(report);
    figures[`${board}.path`] = pathOf(report);
    figures[`${board}.worst`] = worstOf(report);
    figures[`${board}.flash`] = report.flashBytes;
    const { ramBytes, stackBytes = 0 } = await buildFirmware(board, { preset: "voice" });
    figures["ram.firmware"] = Math.max(figures["ram.firmware"] ?? 0, ramBytes + stackBytes);
  }
  return figures;
}

export async function boardFigures(): Promise<Figures> {
  return Object.assign({}, ...(await Promise.all([cortexM4Figures(), smallBoardFigures()])));
}
