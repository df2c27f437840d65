import { type Command, Option } from "commander";
import { InputError } from "../../tools/errors.js";
import { BOARDS } from "../boards/boards.js";
import { type BenchReport, bench } from "../jobs/bench.js";
import { isCleanLine } from "../jobs/loopback.js";
import { addLinkOptions, type LinkFlags, linkSettings, presetOf } from "./options.js";
import { counted, printReport, table, whole } from "./output.js";

interface Flags extends LinkFlags {
  board: string;
}

function describe({
  instructionsPerPacket: cost,
  flashBytes,
  ramBytes,
  board,
  preset,
  packets,
}: BenchReport): string[] {
  const rows = [
    ["Instructions a packet", "Sender", "Receiver", "Both"],
    ["Codec alone", ...[cost.compress, cost.decompress, cost.compress + cost.decompress].map(whole)],
    ["Whole path", ...[cost.send, cost.receive, cost.send + cost.receive].map(whole)],
  ];
  return [
    ...table(rows, 1),
    "",
    `Preset ${preset} on ${board} under QEMU: ${whole(flashBytes)} bytes of flash, ${whole(ramBytes)} of RAM.`,
    `${whole(packets.delivered)} of ${counted(packets.sent, "packet")} delivered byte for byte; ${whole(packets.wrong)} wrong.`,
  ];
}

export function addBench(program: Command): void {
  const command = program
    .command("bench")
    .description("count the instructions that the C library spends on a capture, on an emulated board")
    .argument("<capture>", "a pcap or pcapng file")
    .addOption(new Option("--board <name>", "the board to emulate").choices(Object.keys(BOARDS)).makeOptionMandatory())
    .addHelpText("after", "\nExample:\n  thinlink bench call.pcap --board mps2-an386 --preset voice");
  addLinkOptions(command).action(async (path: string, flags: Flags): Promise<void> => {
    if (flags.compress === "lla")
      throw new InputError("bench runs a PPP link, which cannot carry --compress lla; use rohc");
    if ((flags.lines ?? 1) > 1) throw new InputError("bench measures one line; --lines belongs to loopback");
    if (!isCleanLine(flags)) throw new InputError("bench measures a clean line; --loss and --ber belong to loopback");
    const report = await bench(path, { board: flags.board, preset: presetOf(flags), settings: linkSettings(flags) });
    printReport(path, report, flags.json, describe);
    if (report.packets.lost + report.packets.wrong > 0) process.exitCode = 1;
  });
}
