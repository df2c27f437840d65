import { randomBytes } from "node:crypto";
import { type Command, Option } from "commander";
import { InputError } from "../../tools/errors.js";
import { loadCore } from "../core/module.js";
import { Auth, Headerless, HeaderlessDocs } from "../generated/abi.js";
import { isCleanLine, type LoopbackReport, loopback } from "../jobs/loopback.js";
import type { FlowReport } from "../sim/ledger.js";
import { loopbackThroughBoard } from "./board-loopback.js";
import { addTargetOptions, namesTarget, type TargetFlags } from "./board-options.js";
import { labelsOption } from "./labels.js";
import { addLinkOptions, type LinkFlags, lineOptions, linkSettings, presetOf } from "./options.js";
import { change, counted, countList, dropLines, printReport, savedShare, table, upperFirst, whole } from "./output.js";
import { schemeLines } from "./schemes.js";

interface Flags extends LinkFlags, TargetFlags {
  out?: string;
  trace?: string;
  auth?: "pap" | "chap";
}

const SHOWN_FLOWS = 20;
const SECRET_BYTES = 16;

function flowRow({ protocol, source, destination, packets, bytes, delayMs }: FlowReport): string[] {
  const delays = [delayMs.p50, delayMs.p99].map((delay) =>
    packets.delivered === 0 ? "-" : delay < 1000 ? delay.toFixed(1) : whole(delay),
  );
  const name = source ? `${protocol} ${source} > ${destination}` : "all further flows";
  return [
    name,
    whole(packets.sent),
    whole(packets.lost),
    whole(bytes.ip),
    whole(bytes.line),
    savedShare(bytes.delivered, bytes.line),
    ...delays,
  ];
}

function headerlessLines({ headerless, packets }: LoopbackReport): string[] {
  if (!headerless) return [];
  const { allowed = 0, ...reasons } = headerless;
  const explain = (reason: string): string => HeaderlessDocs[Headerless[upperFirst(reason) as keyof typeof Headerless]];
  const rows = Object.entries(reasons).map(([reason, count]): [number, string] => [count, explain(reason)]);
  return [
    `${counted(allowed, "packet")} went without a header: ${((100 * allowed) / packets.sent).toFixed(1)}%.`,
    ...countList("Why a packet kept its header:", rows),
  ];
}

function describe(report: LoopbackReport): string[] {
  const { packets, bytes, flows, link, failedTcpChecksum } = report;
  const head = ["Flow", "Packets", "Lost", "IP bytes", "On line", "Saved", "Delay ms", "99%"];
  const lines = table([head, ...flows.slice(0, SHOWN_FLOWS).map(flowRow)], 1);
  if (flows.length > SHOWN_FLOWS)
    lines.push(`and ${counted(flows.length - SHOWN_FLOWS, "smaller flow")}; --json lists them`);
  lines.push(
    "",
    `${whole(packets.delivered)} of ${counted(packets.sent, "packet")} delivered byte for byte; ${whole(packets.lost)} lost, ${whole(packets.wrong)} wrong, ${whole(packets.skipped)} skipped.`,
  );
  if (link.up)
    lines.push(
      `${whole(bytes.ip)} bytes of IP took ${whole(bytes.line)} on the line: ${change(bytes.ip, bytes.line)}.`,
    );
  else lines.push("The link did not come up, or did not come back: the line loses too much.");
  if (link.interruptions > 0)
    lines.push(
      `With ${link.framing} framing, ${counted(link.interruptions, "urgent packet")} did not wait for a longer one.`,
    );
  if (link.retransmissions > 0) lines.push(`Numbered mode sent ${counted(link.retransmissions, "frame")} again.`);
  if (link.restarts > 0) lines.push(`The link dropped and came back ${counted(link.restarts, "time")}.`);
  if (failedTcpChecksum > 0) {
    lines.push(
      `${whole(failedTcpChecksum)} of the lost packets arrived with a bad TCP checksum: after a loss VJ waits for`,
      "TCP to retransmit, which a replayed capture never does.",
    );
  }
  return [...lines, ...headerlessLines(report), ...schemeLines(report.schemes), ...dropLines(report.drops)];
}

export function addLoopback(program: Command): void {
  const command = program
    .command("loopback")
    .description("replay a capture over a simulated link or through a board, and check every packet")
    .argument("<capture>", "a pcap or pcapng file")
    .option("--out <file>", "write the delivered packets as raw-IP pcap")
    .option("--trace <file>", "write the frames as a pcap for Wireshark")
    .addOption(
      new Option("--auth <method>", "make both ends authenticate, with a random secret").choices(["pap", "chap"]),
    )
    .addOption(labelsOption())
    .addHelpText("after", "\nExample:\n  thinlink loopback call.pcap --baud 38400 --loss 2%");
  addLinkOptions(addTargetOptions(command)).action(async (path: string, flags: Flags): Promise<void> => {
    const line = lineOptions(flags);
    if (flags.auth && (flags.framing === "slip" || flags.compress === "lla"))
      throw new InputError("--auth needs PPP, which --framing slip and --compress lla do not use");
    if (flags.trace && flags.framing === "extended" && (flags.lines ?? 1) > 1)
      throw new InputError("--trace cannot follow --framing extended over several lines; use mcml");
    const secret = randomBytes(SECRET_BYTES);
    const options = {
      settings: { requireAuth: flags.auth && { pap: Auth.Pap, chap: Auth.Chap }[flags.auth], ...linkSettings(flags) },
      credentials: flags.auth && {
        name: "thinlink",
        secret,
        peerSecret: secret,
        tunnelSecret: flags.carrier?.startsWith("l2tp") ? secret : undefined,
      },
      labels: flags.labels,
      out: flags.out,
      trace: flags.trace,
    };
    if (namesTarget(flags)) return loopbackThroughBoard(path, options, command, describe);
    const core = await loadCore(presetOf(flags));
    const report = loopback(path, { ...options, core, line, assisted: flags.compress === "lla" });
    printReport(path, report, flags.json, describe);
    const { lost, wrong } = report.packets;
    if (wrong > 0 || !report.link.up || (lost > 0 && isCleanLine(line))) process.exitCode = 1;
  });
}
