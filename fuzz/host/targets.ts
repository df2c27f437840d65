// The host's parsers. Each may refuse an input with an InputError, and must throw nothing else.
import { ftruncateSync, openSync, readdirSync, readFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { LinkType } from "../../host/capture/link-layers.js";
import { pcapHeader, pcapRecordHeader } from "../../host/capture/pcap.js";
import type * as Reader from "../../host/capture/reader.js";
import type * as Format from "../../host/carriers/ldp/format.js";
import { halves, item, MessageType, pdu, TlvType, targetedHello, word } from "../../host/carriers/ldp/format.js";
import type * as Session from "../../host/carriers/ldp/session.js";
import { IpPacket } from "../../host/ip/packet.js";
import type * as Language from "../../tools/language/index.js";
import { projectPath } from "../../tools/project.js";
import { trafficOf } from "../traffic.js";
import { type Mutator, mutateBytes, mutateText } from "./mutate.js";

export interface HostTarget {
  /** Under dist. Its modules get the edge counters. */
  folder: string;
  seeds(): Buffer[];
  mutate: Mutator;
  /** `copy` is the folder of the counted modules. */
  load(copy: string): Promise<(input: Buffer) => void>;
}

const hex = (text: string): Buffer => Buffer.from(text.replaceAll(" ", ""), "hex");
const moduleIn = <T>(copy: string, name: string): Promise<T> => import(pathToFileURL(join(copy, name)).href);

const MACS = "00".repeat(12);
const LINK_HEADERS: [LinkType, string][] = [
  [LinkType.Raw, ""],
  [LinkType.Ethernet, `${MACS} 88a8 0001 8100 0002 0800`],
  [LinkType.Ethernet, `${MACS} 8847 00064040 00065140`],
  [LinkType.Ethernet, `${MACS} 22f1`],
  [LinkType.LinuxCooked, `${MACS} 0000 0800`],
  [LinkType.LinuxCooked2, `0800 ${MACS} 000000000000`],
  [LinkType.BsdLoopback, "02000000"],
  [LinkType.Ppp, "ff03 0021"],
  [LinkType.PppWithDirection, "01 0281 00064140"],
];

function block(type: number, ...parts: Uint8Array[]): Buffer {
  const body = Buffer.concat(parts);
  const padding = Buffer.alloc(-body.length & 3);
  const size = word(body.length + padding.length + 12);
  return Buffer.concat([word(type), size, body, padding, size]);
}

function captureSeeds(): Buffer[] {
  const packets = [trafficOf("voice")[0], trafficOf("ipv6")[0]].flatMap((sent) => (sent ? [sent.bytes] : []));
  return LINK_HEADERS.flatMap(([linkType, header]) => {
    const frames = packets.map((packet) => Buffer.concat([hex(header), packet]));
    const pcap = Buffer.concat([
      pcapHeader(linkType),
      ...frames.flatMap((frame) => [pcapRecordHeader(1, frame.length), frame]),
    ]);
    const pcapng = Buffer.concat([
      block(0x0a0d0d0a, hex("1a2b3c4d 0001 0000 ffffffffffffffff")),
      block(1, halves(linkType, 0), word(0), hex("0009 0001 03000000 000e 0008 0000000000000001 0000 0000")),
      ...frames.map((frame) => block(6, word(0), word(0), word(1500), word(frame.length), word(frame.length), frame)),
      ...frames.map((frame) => block(3, word(frame.length), frame)),
    ]);
    return [pcap, pcapng, ...(linkType === LinkType.Raw ? [gzipSync(pcap)] : [])];
  });
}

const capture: HostTarget = {
  folder: "host/capture",
  seeds: captureSeeds,
  mutate: mutateBytes,
  async load(copy) {
    const { Capture } = await moduleIn<typeof Reader>(copy, "reader.js");
    const path = join(copy, "input.pcap");
    const file = openSync(path, "w");
    return (input) => {
      // Emptying the file each time would make some file systems write it to disk.
      ftruncateSync(file, writeSync(file, input, 0, input.length, 0));
      for (const { time, bytes } of new Capture(path, input.length % 2 ? {} : undefined).ipPackets(1500)) {
        if (!Number.isFinite(time)) throw new Error("a packet's time is not a number");
        new IpPacket(bytes).source;
      }
    };
  },
};

const language: HostTarget = {
  folder: "tools/language",
  seeds: () =>
    [projectPath("examples", "schemes"), projectPath("test", "language")].flatMap((folder) =>
      readdirSync(folder)
        .filter((name) => name.endsWith(".sc"))
        .map((name) => Buffer.from(readFileSync(join(folder, name), "utf8").replace(/^ *#.*\n/gm, ""))),
    ),
  mutate: mutateText,
  async load(copy) {
    const { parseDescriptions, describedValues, emitTable } = await moduleIn<typeof Language>(copy, "index.js");
    return (input) => {
      const descriptions = parseDescriptions(input.toString());
      if (!Object.values(describedValues(descriptions)).every(Number.isSafeInteger))
        throw new Error("a size is not a whole number");
      const stray = /\b(?:undefined|NaN|Infinity)\b|\[object |\[native /.exec(emitTable(descriptions))?.[0];
      if (stray && !input.includes(stray)) throw new Error(`the generated code has ${stray} in it`);
    };
  },
};

const [OWN_ID, PEER_ID] = [1, 2];

const ldpSession: HostTarget = {
  folder: "host/carriers/ldp",
  seeds() {
    const parameters = item(TlvType.CommonSession, halves(1, 30, 0, 0), word(OWN_ID), halves(0));
    const messages = [
      item(MessageType.Initialization, word(1), parameters),
      item(MessageType.KeepAlive, word(2)),
      item(MessageType.LabelMapping, word(3), item(0x200, word(16))),
      item(MessageType.Notification, word(4), item(TlvType.Status, word(10), word(0), halves(0))),
    ];
    return [
      targetedHello(PEER_ID, 1),
      pdu(PEER_ID, ...messages),
      Buffer.concat(messages.map((each) => pdu(PEER_ID, each))),
    ];
  },
  mutate: mutateBytes,
  async load(copy) {
    const { LdpSession } = await moduleIn<typeof Session>(copy, "session.js");
    const { readHello } = await moduleIn<typeof Format>(copy, "format.js");
    const listener = { write() {}, operational() {}, message() {}, ended() {} };
    return (input) => {
      readHello(input, PEER_ID);
      const session = new LdpSession(
        { lsrId: OWN_ID, peerLsrId: PEER_ID, isActive: input.length % 2 === 0 },
        listener,
        0,
      );
      const cut = 1 + ((input.at(-1) ?? 0) % 64);
      for (let at = 0; at < input.length; at += cut) session.receive(input.subarray(at, at + cut), at);
      session.tick(20000);
    };
  },
};

export const HOST_TARGETS: Record<string, HostTarget> = { capture, language, "ldp-session": ldpSession };
