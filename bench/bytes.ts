// The figures that need no emulator: bytes, losses and delay.
import { existsSync, readFileSync } from "node:fs";
import { devNull } from "node:os";
import { Capture, Codec, compressCapture, loadCore, loopback, RohcMode, Scheme, Status } from "../host/index.js";
import { projectPath } from "../tools/project.js";
import { type Figures, PEERS, samplePath } from "./data.js";

const CASES = projectPath("../shared/captures/rohc");
/** An outage drops packets from the 100th on in every 250. */
const OUTAGE = { period: 250, start: 100, lengths: [20, 50, 100] };

function withOutages(length: number, rohcMode: RohcMode): { lost: number; wrong: number } {
  const settings = { schemes: Scheme.Rohc, rohcMode };
  const [near, far] = [new Codec({ seed: 1, settings }), new Codec({ seed: 2, settings })];
  const tally = { lost: 0, wrong: 0 };
  for (const [index, { time, bytes }] of [...new Capture(samplePath("voice-v4")).ipPackets(1500)].entries()) {
    for (const end of [near, far]) end.tick(time / 1000);
    const sent = near.compress(bytes);
    const place = (index % OUTAGE.period) - OUTAGE.start;
    if (place >= 0 && place < length) continue;
    const delivered = sent.flatMap((packet) => far.decompress(packet).packets);
    const right = delivered.filter((packet) => Buffer.compare(packet, bytes) === 0).length;
    tally.lost += 1 - right;
    tally.wrong += delivered.length - right;
    for (const feedback of far.poll()) near.decompress(feedback);
  }
  return tally;
}

function outageFigures(): Figures {
  const wrongIn = (mode: RohcMode): number =>
    OUTAGE.lengths.reduce((sum, each) => sum + withOutages(each, mode).wrong, 0);
  return {
    ...Object.fromEntries(
      OUTAGE.lengths.map((each) => [`lost.${each}`, withOutages(each, RohcMode.Unidirectional).lost]),
    ),
    wrong: Math.max(...[RohcMode.Unidirectional, RohcMode.Optimistic, RohcMode.Reliable].map(wrongIn)),
  };
}

/** Without the shared folder there are none. */
function caseFigures(): Figures {
  if (!existsSync(`${CASES}/cases.tsv`)) return {};
  const rows = readFileSync(`${CASES}/cases.tsv`, "utf8").trim().split("\n").slice(1);
  // The peer has no figure for UDP-Lite.
  const cases = rows
    .filter((row) => /\d$/.test(row))
    .map((row) => {
      const [name = "", , , , payload, peer] = row.split("\t");
      const { compressed } = compressCapture(`${CASES}/${name}/source.pcap`, devNull).bytes;
      return { name, own: compressed - Number(payload), peer: Number(peer) - Number(payload) };
    });
  const total = (key: "own" | "peer"): number => cases.reduce((sum, each) => sum + each[key], 0);
  const shares = cases.filter(({ name }) => name.startsWith("linux_")).map(({ own, peer }) => own / peer);
  return { "cases.worst": 100 * Math.max(...shares), "cases.all": (100 * total("own")) / total("peer") };
}

export async function byteFigures(): Promise<Figures> {
  const figures: Figures = { ...outageFigures(), ...caseFigures() };
  for (const name of Object.keys(PEERS.captures)) figures[`line.${name}`] = loopback(samplePath(name)).bytes.line;
  for (const name of ["voice-v4", "voice-v6"]) {
    const { headerBytes, packets } = compressCapture(samplePath(name), devNull);
    figures[`header.${name}`] = headerBytes.compressed / packets.read;
  }
  const { flows } = loopback(samplePath("call-with-upload"), { line: { baud: 38400 } });
  const call = flows.reduce((most, flow) => (flow.packets.sent > most.packets.sent ? flow : most));
  figures.delay = call.delayMs.p99;
  figures["ram.flow"] = new Codec({ core: await loadCore("voice") }).status(Status.RohcContextBytes);
  return figures;
}
