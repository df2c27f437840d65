// `npm run bench:host` measures the Node side. These are times, so they depend on the machine.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { LinkType } from "../host/capture/link-layers.js";
import { withPcapFiles } from "../host/capture/writer.js";
import { table, whole } from "../host/cli/output.js";
import { loadCore } from "../host/core/module.js";
import { Capture, Codec, type CoreModule, Endpoint, Scheme, Status } from "../host/index.js";
import { everyCidPreset } from "../tools/presets.js";
import { projectPath } from "../tools/project.js";
import { inScratchFolder } from "../tools/scratch.js";
import { samplePath } from "./data.js";

const LINKS = 1000;
const PACKETS = 300_000;
const CALL_GAP_MS = 20;

/** Packet `n` of one of many calls: IPv6, so that only the UDP checksum would change, and that is left wrong. */
const callPacket = ((): ((flow: number, n: number) => Buffer) => {
  const sample = [...new Capture(samplePath("voice-v6")).ipPackets(1500)][100]?.bytes ?? [];
  return (flow, n) => {
    const packet = Buffer.from(sample);
    packet.writeUInt16BE(20000 + 2 * flow, 40);
    packet.writeUInt16BE(n & 0xffff, 50);
    packet.writeUInt32BE(160 * n, 52);
    return packet;
  };
})();

/** By CPU time, which other processes do not add to. */
function perSecond(count: number, job: () => void): string {
  const before = process.cpuUsage();
  job();
  const { user, system } = process.cpuUsage(before);
  return whole((1e6 * count) / (user + system));
}

function connected(core: CoreModule): [Endpoint, Endpoint] {
  const ends: [Endpoint, Endpoint] = [new Endpoint({ core }), new Endpoint({ core })];
  for (const end of ends) {
    end.open();
    end.lineUp();
  }
  while (!ends.every((end) => end.status(Status.Ipv6Open))) {
    ends[1].receive(ends[0].transmit());
    ends[0].receive(ends[1].transmit());
  }
  return ends;
}

function linkRate(core: CoreModule): string {
  const [near, far] = connected(core);
  const packets = Array.from({ length: PACKETS }, (_, n) => callPacket(0, n));
  return perSecond(PACKETS, () => {
    for (const [n, packet] of packets.entries()) {
      for (const end of [near, far]) end.tick(n * CALL_GAP_MS);
      near.send(packet);
      if (far.receive(near.transmit()).length !== 1) throw new Error(`packet ${n} was lost`);
      near.receive(far.transmit());
    }
  });
}

function codecRate(core: CoreModule, flows: number): string {
  const settings = { schemes: Scheme.Rohc, rohcLargeCids: true, rohcMaxCid: flows - 1 };
  const [near, far] = [new Codec({ core, settings }), new Codec({ core, settings })];
  const packets = Array.from({ length: 2 * PACKETS }, (_, index) =>
    callPacket(index % flows, Math.floor(index / flows)),
  );
  const carry = (first: number): void => {
    for (let index = first; index < first + PACKETS; index++) {
      for (const end of [near, far]) end.tick(Math.floor(index / flows) * CALL_GAP_MS);
      for (const packet of near.compress(packets[index] as Buffer)) far.decompress(packet);
    }
  };
  carry(0);
  return perSecond(PACKETS, () => carry(PACKETS));
}

/** Kept, so that a later measurement cannot reuse their memory. */
const links: Endpoint[][] = [];

function linksMemory(core: CoreModule): string {
  const before = process.memoryUsage.rss();
  for (let count = 0; count < LINKS; count += 2) links.push(connected(core));
  return whole((process.memoryUsage.rss() - before) / 2 ** 20);
}

/** Runs `loopback` in a process of its own. */
function longCapture(packets: number): string[][] {
  return inScratchFolder((folder) => {
    const path = join(folder, "long.pcap");
    withPcapFiles((open) => {
      const writer = open(path, LinkType.Raw);
      for (let n = 0; n < packets; n++) writer.write(1000 * CALL_GAP_MS * n, callPacket(0, n));
    });
    const hook = "data:text/javascript,process.on('exit',()=>console.log(JSON.stringify(process.resourceUsage())))";
    const output = execFileSync(process.execPath, ["--import", hook, projectPath("bin/thinlink.js"), "loopback", path]);
    const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(output.toString().trim().split("\n").at(-1) ?? "");
    return [
      [`loopback of ${whole(packets)} packets, CPU seconds`, ((userCPUTime + systemCPUTime) / 1e6).toFixed(1)],
      [`loopback of ${whole(packets)} packets, peak MiB`, whole(maxRSS / 1024)],
    ];
  });
}

const [full, voice, everyCid] = [await loadCore("full"), await loadCore("voice"), await loadCore(everyCidPreset())];
const rows = [
  ...longCapture(100_000),
  ...longCapture(1_000_000),
  [`${whole(LINKS)} link ends that are up, preset voice, MiB`, linksMemory(voice)],
  [`${whole(LINKS)} link ends that are up, preset full, MiB`, linksMemory(full)],
  ["Packets a second, sent by one end and received by another", linkRate(full)],
  ...[16, 1024].map((flows) => [`Packets a second through ROHC, ${whole(flows)} calls`, codecRate(everyCid, flows)]),
];
console.log(table(rows, 1).join("\n"));
