// Prints, for each scheme that compresses RTP, the packets that it loses beyond those that the line does.
// The call is voice-v4 without its UDP checksums, on a line with 100 ms of delay each way.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Framing, loopback, RohcMode, Scheme } from "thinlink";

const SEEDS = 10;
const LOSSES = [0.005, 0.01, 0.02, 0.05, 0.1, 0.2];
const LINKS = {
  iphc: { settings: { schemes: Scheme.Iphc } },
  crtp: { settings: { schemes: Scheme.Crtp } },
  mpls: { settings: { schemes: Scheme.Mpls }, labels: [{ label: 100 }, { label: 200 }] },
  ecrtp: { settings: { schemes: Scheme.Ecrtp } },
  keyword: { settings: { schemes: Scheme.Keyword } },
  "rohc, U-mode": { settings: { schemes: Scheme.Rohc, rohcMode: RohcMode.Unidirectional } },
  "rohc, O-mode": { settings: { schemes: Scheme.Rohc, rohcMode: RohcMode.Optimistic } },
  "rohc, R-mode": { settings: { schemes: Scheme.Rohc, rohcMode: RohcMode.Reliable } },
  lla: { assisted: true },
};

/** The capture is little-endian pcap of Ethernet, IPv4 without options, and UDP. */
function withoutChecksums(capture) {
  for (let record = 24; record < capture.length; record += 16 + capture.readUInt32LE(record + 8)) {
    capture.writeUInt16BE(0, record + 16 + 14 + 20 + 6);
  }
  return capture;
}

/** Every packet that reached a decompressor and was not delivered is one of its counted drops. */
function measure(path, { settings, ...link }, loss) {
  const total = { sent: 0, further: 0, wrong: 0, line: 0 };
  for (let seed = 1; seed <= (loss > 0 ? SEEDS : 1); seed++) {
    const framings = link.assisted ? undefined : Framing.Hdlc;
    const line = { loss, delayMs: 100, seed };
    const { packets, drops, bytes } = loopback(path, { ...link, settings: { ...settings, framings }, line });
    const refusals = Object.entries(drops).filter(([name]) => /^(iphc|keyword|rohc(?!Feedback))/.test(name));
    total.sent += packets.sent;
    total.further += refusals.reduce((sum, [, count]) => sum + count, 0);
    total.wrong += packets.wrong;
    total.line += bytes.line;
  }
  return total;
}

const folder = mkdtempSync(join(tmpdir(), "thinlink-"));
try {
  const path = join(folder, "call.pcap");
  writeFileSync(
    path,
    withoutChecksums(readFileSync(fileURLToPath(new URL("captures/voice-v4.pcap", import.meta.url)))),
  );
  const print = (cells) => console.log(`| ${cells.join(" | ")} |`);
  print(["Scheme", "Line bytes a packet", ...LOSSES.map((loss) => `${100 * loss}%`), "Wrong"]);
  print(["---", ...Array(LOSSES.length + 2).fill("---:")]);
  for (const [name, link] of Object.entries(LINKS)) {
    const [clean, ...lossy] = [0, ...LOSSES].map((loss) => measure(path, link, loss));
    const shares = lossy.map(({ further, sent }) => ((100 * further) / sent).toFixed(2));
    print([name, (clean.line / clean.sent).toFixed(1), ...shares, lossy.reduce((sum, { wrong }) => sum + wrong, 0)]);
  }
} finally {
  rmSync(folder, { recursive: true });
}
