import { type Command, Option } from "commander";
import { InputError } from "../../tools/errors.js";
import { DEFAULT_PRESET, everyCidPreset, findPreset } from "../../tools/presets.js";
import { coreFor } from "../../tools/wasm/store.js";
import { coreFromBlob, loadCore } from "../core/module.js";
import {
  type CompressReport,
  type ConvertReport,
  type ConvertScheme,
  compressCapture,
  decompressCapture,
} from "../jobs/convert.js";
import { addContextOption, addLowpanOptions, type LowpanFlags, lowpanOptionOf, lowpanSettings } from "./lowpan.js";
import { addCoreOptions, type CoreFlags, coreSettings, numberIn, rtpPortOption } from "./options.js";
import { change, counted, dropLines, printReport, table, whole } from "./output.js";

interface CompressFlags extends CoreFlags, LowpanFlags {
  compress: ConvertScheme;
  fcs: boolean;
}

interface DecompressFlags extends CoreFlags, LowpanFlags {
  ignoreFcs?: boolean;
}

/** Profiles 0 to 8. */
const ALL_PROFILES = 0b111111111;
const NAMES: Record<ConvertScheme, string> = { rohc: "ROHC", lowpan: "802.15.4" };
const UNITS: Record<ConvertScheme, string> = { rohc: "ROHC packet", lowpan: "802.15.4 frame" };

function mruOption(): Option {
  return new Option("--mru <bytes>", "6LoWPAN: the longest packet (default: 1280)").argParser(
    numberIn(128, 2047, true),
  );
}

function describeCompress({ scheme, packets, bytes, headerBytes }: CompressReport): string[] {
  if (packets.read === 0) return [`No packet was compressed; ${whole(packets.skipped)} skipped.`];
  const perPacket = (size: number): string => (size / packets.read).toFixed(2);
  const rows = [
    ["", "IP", NAMES[scheme]],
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

function describeDecompress({ scheme, packets, bytes, drops }: ConvertReport): string[] {
  const summary = `${counted(packets.read, UNITS[scheme])} gave ${counted(packets.written, "IP packet")} of ${counted(bytes.ip, "byte")}; ${whole(packets.refused)} refused.`;
  return [summary, ...dropLines(drops)];
}

/** What to try, where the refusals point at an option. */
function hintsFor({ scheme, packets, drops }: ConvertReport, flags: DecompressFlags): string[] {
  const otherCids = `${flags.largeCid ? "without" : "with"} --large-cid`;
  const hints: [unknown, string][] = [
    [scheme === "rohc" && packets.written === 0, `nothing could be restored; try ${otherCids}`],
    [drops.lowpanNoContext, "some addresses need a context; give the network's prefixes with --context N=PREFIX"],
    [drops.badFcs === packets.read, "every FCS is wrong; if the sniffer overwrites them, try --ignore-fcs"],
    [drops.oversizedFragment && !flags.mru, "if the network's MTU is above 1280, give it with --mru"],
  ];
  return hints.filter(([applies]) => applies).map(([, hint]) => hint);
}

export function addCompress(program: Command): void {
  const command = program
    .command("compress")
    .description("compress a capture: through one ROHC channel in U-mode, or into 802.15.4 frames")
    .argument("<in>", "a pcap or pcapng file")
    .argument("<out>", "the pcap to write: ROHC with Ethernet type 0x22F1, or 802.15.4")
    .addOption(new Option("--compress <scheme>", "the scheme").choices(Object.keys(NAMES)).default("rohc"))
    .addOption(rtpPortOption())
    .option("--no-fcs", "6LoWPAN: write frames without their FCS")
    .addOption(mruOption())
    .addHelpText(
      "after",
      "\nExamples:\n  thinlink compress call.pcap call-rohc.pcap\n  thinlink compress mqtt.pcap radio.pcap --compress lowpan --context 0=2001:db8::/64 --tcphc",
    );
  addCoreOptions(addLowpanOptions(command)).action(
    async (input: string, output: string, flags: CompressFlags): Promise<void> => {
      const scheme = flags.compress;
      const option = lowpanOptionOf(flags) ?? (flags.mru ? "--mru" : !flags.fcs && "--no-fcs");
      if (option && scheme !== "lowpan") throw new InputError(`${option} needs --compress lowpan`);
      const radio = scheme === "lowpan" ? { ...lowpanSettings(flags), radioFcs: flags.fcs && undefined } : {};
      const settings = { ...radio, ...coreSettings(flags) };
      const report = compressCapture(input, output, { core: await loadCore(flags.preset), settings, scheme });
      printReport(input, report, flags.json, describeCompress);
    },
  );
}

export function addDecompress(program: Command): void {
  const command = program
    .command("decompress")
    .description("restore the IP packets of a ROHC or 802.15.4 capture")
    .argument("<in>", "a capture with Ethernet type 0x22F1, or of 802.15.4 frames")
    .argument("<out>", "the raw-IP pcap to write")
    .option("--tcphc", "6LoWPAN: refuse a preset that cannot read TCPHC; one that can always does")
    .option("--ignore-fcs", "6LoWPAN: do not check the FCS, which some sniffers overwrite")
    .addOption(mruOption())
    .addHelpText("after", "\nExample:\n  thinlink decompress call-rohc.pcap call-restored.pcap");
  addCoreOptions(addContextOption(command)).action(
    async (input: string, output: string, flags: DecompressFlags): Promise<void> => {
      // A file comes without negotiation, so take all that the preset can.
      const preset = flags.largeCid && flags.preset === DEFAULT_PRESET ? everyCidPreset() : findPreset(flags.preset);
      const { ROHC_MRRU, ROHC_LLA } = preset.values;
      const rohc = { rohcMrru: ROHC_MRRU, rohcProfiles: ROHC_LLA ? ALL_PROFILES : undefined };
      const report = decompressCapture(input, output, {
        core: coreFromBlob(await coreFor(preset)),
        settings: { ...rohc, ...lowpanSettings(flags), ...coreSettings(flags) },
        ignoreFcs: flags.ignoreFcs,
      });
      report.warnings.push(...hintsFor(report, flags));
      printReport(input, report, flags.json, describeDecompress);
    },
  );
}
