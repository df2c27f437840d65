// `loopback` with --board or --port.
import type { Command } from "commander";
import { type BoardLoopbackOptions, type BoardLoopbackReport, boardLoopback } from "../jobs/board-loopback.js";
import type { LoopbackReport } from "../jobs/loopback.js";
import { refuseSimulatedOptions, type TargetFlags, targetOptions } from "./board-options.js";
import type { LinkFlags } from "./options.js";
import { counted, printReport, whole } from "./output.js";

export async function loopbackThroughBoard(
  path: string,
  options: BoardLoopbackOptions,
  command: Command,
  describeLink: (report: LoopbackReport) => string[],
): Promise<void> {
  const flags = command.opts<LinkFlags & TargetFlags>();
  refuseSimulatedOptions(flags);
  const report = await boardLoopback(path, { ...options, ...targetOptions(command), seed: flags.seed });
  const describe = ({ board, bytes, flows }: BoardLoopbackReport): string[] => [
    ...describeLink({
      ...report,
      bytes: { ...bytes, ip: flows.reduce((sum, flow) => sum + flow.bytes.delivered, bytes.ip) },
    }),
    "",
    `Each packet went to ${board.name}${flags.board ? " under QEMU" : ""} and back: the table's delays are round trips, and its bytes the way back.`,
    `Preset ${board.preset} used ${whole(board.stackBytes)} bytes of stack.`,
    ...(board.crashes > 0 ? [`The board trapped or faulted, and restarted, ${counted(board.crashes, "time")}.`] : []),
  ];
  printReport(path, report, flags.json, describe);
  if (report.packets.lost + report.packets.wrong + report.board.crashes > 0) process.exitCode = 1;
}
