import type { Side } from "../ip/directions.js";
import { IpPacket } from "../ip/packet.js";
import { type DelaySummary, Delays } from "./delays.js";
import { Queue } from "./queue.js";
import type { Delivery } from "./transport.js";

export interface FlowReport {
  protocol: string;
  source: string;
  destination: string;
  packets: { sent: number; delivered: number; lost: number };
  /** `ip` counts the packets sent; the others, those delivered and the frames that brought them. */
  bytes: { ip: number; delivered: number; line: number };
  /** From the packet's time in the capture to its delivery. */
  delayMs: DelaySummary;
}

interface Flow {
  report: FlowReport;
  delays: Delays;
  /** The highest `number` delivered. */
  newest: number;
}

export interface Entry {
  from: Side;
  packet: IpPacket;
  /** When the capture has it sent, on the simulation's clock. */
  time: number;
  flow: Flow;
  /** Its place in its flow, from 1. */
  number: number;
}

/** Further flows are reported as one, which bounds the memory for any capture. */
export const MOST_FLOWS: number = 1000;
/** A packet that this many later ones have followed without it is lost. */
const MOST_OUTSTANDING = 65536;
/** How far a packet may be overtaken, as by those of a more urgent class, and still be recognised. */
const MOST_OVERTAKEN = 4096;

function newFlow(protocol: string, source: string, destination: string): Flow {
  const delays = new Delays();
  const packets = { sent: 0, delivered: 0, lost: 0 };
  return {
    delays,
    newest: 0,
    report: {
      protocol,
      source,
      destination,
      packets,
      bytes: { ip: 0, delivered: 0, line: 0 },
      delayMs: delays.summary(),
    },
  };
}

/** Checks each delivered packet against those that were sent, byte for byte. */
export class Ledger {
  wrong: number = 0;
  /** Packets that arrived after a later one of their flow. */
  reordered: number = 0;
  /** Packets that VJ rebuilt on a stale context. TCP would discard them, so they count as lost. */
  failedTcpChecksum: number = 0;
  private readonly flows = new Map<string, Flow>();
  private readonly outstanding: [Queue<Entry>, Queue<Entry>] = [new Queue(), new Queue()];
  private readonly overtaken: [Entry[], Entry[]] = [[], []];

  /** `mayBeStale` says that VJ runs over a line that loses frames. */
  constructor(private readonly mayBeStale: boolean) {}

  /** Counts a packet of the capture as sent. */
  enter(from: Side, packet: IpPacket, time: number): Entry {
    const key = this.flows.has(packet.flowKey) || this.flows.size < MOST_FLOWS ? packet.flowKey : "";
    const flow =
      this.flows.get(key) ??
      (key ? newFlow(packet.protocolName, packet.endName(0), packet.endName(1)) : newFlow("other", "", ""));
    this.flows.set(key, flow);
    flow.report.packets.sent++;
    flow.report.bytes.ip += packet.whole.length;
    return { from, packet, time, flow, number: flow.report.packets.sent };
  }

  /** Notes that the link has taken it. */
  expect(entry: Entry): void {
    const queue = this.outstanding[entry.from];
    queue.push(entry);
    if (queue.length > MOST_OUTSTANDING) queue.drop();
  }

  /** Returns whether a receiver would keep the packet. */
  settle({ from, bytes, lineBytes }: Delivery, now: number): boolean {
    const entry = this.claim(from, bytes);
    if (!entry) {
      const isStale = this.mayBeStale && new IpPacket(bytes).failsTcpChecksum;
      if (isStale) this.failedTcpChecksum++;
      else this.wrong++;
      return !isStale;
    }
    const { report, delays } = entry.flow;
    if (entry.number < entry.flow.newest && report.source) this.reordered++;
    entry.flow.newest = Math.max(entry.flow.newest, entry.number);
    report.packets.delivered++;
    report.bytes.delivered += bytes.length;
    report.bytes.line += lineBytes;
    delays.add(now - entry.time);
    return true;
  }

  private claim(from: Side, bytes: Uint8Array): Entry | undefined {
    const queue = this.outstanding[from];
    const overtaken = this.overtaken[from];
    const isSame = (entry: Entry): boolean =>
      entry.packet.whole.length === bytes.length && Buffer.compare(entry.packet.whole, bytes) === 0;
    // An overtaken packet that is next in its flow comes before any later copy of itself.
    const due = overtaken.findIndex((entry) => entry.number > entry.flow.newest && isSame(entry));
    if (due >= 0) return overtaken.splice(due, 1)[0];
    for (let index = 0, entry = queue.at(0); entry; entry = queue.at(++index)) {
      if (!isSame(entry)) continue;
      for (let passed = Math.max(0, index - MOST_OVERTAKEN); passed < index; passed++)
        overtaken.push(queue.at(passed) as Entry);
      overtaken.splice(0, overtaken.length - MOST_OVERTAKEN);
      queue.drop(index + 1);
      return entry;
    }
    const index = overtaken.findIndex(isSame);
    return index < 0 ? undefined : overtaken.splice(index, 1)[0];
  }

  /** The flows, largest first. */
  close(): FlowReport[] {
    const reports = [...this.flows.values()].map(({ report, delays }) => ({
      ...report,
      packets: { ...report.packets, lost: report.packets.sent - report.packets.delivered },
      delayMs: delays.summary(),
    }));
    return reports.sort((a, b) => b.bytes.ip - a.bytes.ip);
  }
}
