import { type Command, Option } from "commander";
import { findPreset } from "../../tools/presets.js";
import { loadCore } from "../core/module.js";
import { type CompressReport, type ConvertReport, compressCapture, decompressCapture } from "../jobs/convert.js";
import { addCoreOptions, type CoreFlags, coreSettings, rtpPortOption } from "./options.js";
import { change, counted, dropLines, printReport, table, whole } from "./output.js";

/** Profiles 0 to 8. */
const ALL_PROFILES = 0b111111111;

function describeCompress({ packets, bytes, headerBytes }: CompressReport): string[] {
  const perPacket = (size: number): string => (size / packets.read).toFixed(2);
  const rows = [
    ["", "IP", "ROHC"],
    ["Packets", whole(packets.read), whole(packets.written)],
    ["Bytes", whole(bytes.ip), whole(bytes.compressed), change(bytes.ip, bytes.compressed)],
    [
      "Header bytes a packet",
      perPacket(headerBytes.plain),
      perPacket(headerBytes.compressed),
      change(headerBytes.plain, headerBytes.compressed),
    ],
  ];
  return table(rows, 1);
}

function describeDecompress({ packets, bytes, drops }: ConvertReport): string[] {
  const summary = `${counted(packets.read, "ROHC packet")} gave ${counted(packets.written, "IP packet")} of ${counted(bytes.ip, "byte")}; ${whole(packets.refused)} refused.`;
  return [summary, ...dropLines(drops)];
}

export function addCompress(program: Command): void {
  const command = program
    .command("compress")
    .description("send a capture through one ROHC channel in U-mode, and write the ROHC packets")
    .argument("<in>", "a pcap or pcapng file")
    .argument("<out>", "the pcap to write, with Ethernet type 0x22F1")
    .addOption(new Option("--compress <scheme>", "the scheme").choices(["rohc"]).default("rohc"))
    .addOption(rtpPortOption())
    .addHelpText("after", "\nExample:\n  thinlink compress call.pcap call-rohc.pcap");
  addCoreOptions(command).action(async (input: string, output: string, flags: CoreFlags): Promise<void> => {
    const report = compressCapture(input, output, {
      core: await loadCore(flags.preset),
      settings: coreSettings(flags),
    });
    printReport(input, report, flags.json, describeCompress);
  });
}

export function addDecompress(program: Command): void {
  const command = program
    .command("decompress")
    .description("restore the IP packets of a ROHC capture")
    .argument("<in>", "a capture with Ethernet type 0x22F1")
    .argument("<out>", "the raw-IP pcap to write")
    .addHelpText("after", "\nExample:\n  thinlink decompress call-rohc.pcap call-restored.pcap");
  addCoreOptions(command).action(async (input: string, output: string, flags: CoreFlags): Promise<void> => {
    // A file comes without negotiation, so take all that the preset can.
    const { ROHC_MRRU, ROHC_LLA } = findPreset(flags.preset).values;
    const settings = { rohcMrru: ROHC_MRRU, rohcProfiles: ROHC_LLA ? ALL_PROFILES : undefined, ...coreSettings(flags) };
    const report = decompressCapture(input, output, { core: await loadCore(flags.preset), settings });
    if (report.packets.written === 0)
      report.warnings.push(`nothing could be restored; try ${flags.largeCid ? "without" : "with"} --large-cid`);
    printReport(input, report, flags.json, describeDecompress);
  });
}
