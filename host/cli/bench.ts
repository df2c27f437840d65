import type { Command } from "commander";
import { InputError } from "../../tools/errors.js";
import { type BenchReport, bench, benchPort, type PortBenchReport } from "../jobs/bench.js";
import {
  addTargetOptions,
  namesTarget,
  refuseSimulatedOptions,
  type TargetFlags,
  targetOptions,
} from "./board-options.js";
import { addLinkOptions, type LinkFlags, linkSettings } from "./options.js";
import { counted, printReport, table, whole } from "./output.js";
import { showStage } from "./progress.js";

function describe(report: BenchReport | PortBenchReport): string[] {
  const { flashBytes, ramBytes, stackBytes, board, preset, packets } = report;
  const isEmulated = "instructionsPerPacket" in report;
  const cost = isEmulated ? report.instructionsPerPacket : report.cyclesPerPacket;
  const { compress, decompress } = cost;
  const worst = isEmulated ? report.worstCallInstructions : report.worstCallCycles;
  const rows = [
    [`${isEmulated ? "Instructions" : "Cycles"} a packet`, "Sender", "Receiver", "Both"],
    ...(compress === null || decompress === null
      ? []
      : [["Codec alone", ...[compress, decompress, compress + decompress].map(whole)]]),
    ["Whole path", ...[cost.send, cost.receive, cost.send + cost.receive].map(whole)],
    ["Its longest call", ...[worst.send, worst.receive].map(whole)],
  ];
  return [
    ...table(rows, 1),
    "",
    `Preset ${preset} on ${board}${isEmulated ? " under QEMU" : ""}: ${whole(flashBytes)} bytes of flash, ${whole(ramBytes)} of RAM, ${whole(stackBytes)} of stack.`,
    `${whole(packets.delivered)} of ${counted(packets.sent, "packet")} delivered byte for byte; ${whole(packets.wrong)} wrong.`,
  ];
}

export function addBench(program: Command): void {
  const command = program
    .command("bench")
    .description("count the cycles that a board spends on a capture, or the instructions of an emulated one")
    .argument("<capture>", "a pcap or pcapng file")
    .addHelpText("after", "\nExample:\n  thinlink bench call.pcap --board mps2-an386 --preset voice");
  addLinkOptions(addTargetOptions(command)).action(
    async (path: string, flags: LinkFlags & TargetFlags): Promise<void> => {
      if (!namesTarget(flags))
        throw new InputError("bench needs --board, to emulate one, or --port, where one is plugged in");
      refuseSimulatedOptions(flags);
      const progress = (share: number): void => showStage(`measuring, ${Math.floor(100 * share)}%`);
      const options = { ...targetOptions(command), settings: linkSettings(flags), progress };
      const report = await (flags.board === undefined
        ? benchPort(path, { ...options, port: flags.port ?? "" })
        : bench(path, { ...options, board: flags.board }));
      printReport(path, report, flags.json, describe);
      if (report.packets.lost + report.packets.wrong > 0) process.exitCode = 1;
    },
  );
}
