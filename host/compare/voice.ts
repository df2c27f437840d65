// Which flows of a capture are voice, by the core's own classifier.
import { Capture } from "../capture/reader.js";
import { Endpoint, type EndpointOptions } from "../core/endpoint.js";
import { Status, TrafficClass } from "../generated/abi.js";
import { IpPacket } from "../ip/packet.js";
import { type FlowReport, MOST_FLOWS } from "../sim/ledger.js";

/** A real-time flow with fewer packets than this share of the largest, such as a call's RTCP, is left out. */
const LEAST_SHARE = 0.1;
/** One datagram in four starts as RTP does. */
const LEAST_PACKETS = 10;

export class VoiceFlows {
  private readonly counts = new Map<string, number>();

  constructor(path: string, options: EndpointOptions) {
    const endpoint = new Endpoint(options);
    const names = new Map<string, string>();
    for (const { bytes } of new Capture(path).ipPackets(endpoint.status(Status.MaxPacket))) {
      if (endpoint.classify(bytes) !== TrafficClass.RealTime) continue;
      const packet = new IpPacket(bytes);
      if (!names.has(packet.flowKey) && names.size < MOST_FLOWS)
        names.set(packet.flowKey, `${packet.protocolName} ${packet.endName(0)} ${packet.endName(1)}`);
      const name = names.get(packet.flowKey);
      if (name) this.counts.set(name, (this.counts.get(name) ?? 0) + 1);
    }
  }

  /** The worst 99th percentile among the voice flows; null if there are none. */
  delayIn(flows: FlowReport[]): number | null {
    const least = Math.max(LEAST_PACKETS, LEAST_SHARE * Math.max(...this.counts.values()));
    const delays = flows
      .filter(({ protocol, source, destination, packets }) => {
        const count = this.counts.get(`${protocol} ${source} ${destination}`) ?? 0;
        return count >= least && 2 * count > packets.sent && packets.delivered > 0;
      })
      .map(({ delayMs }) => delayMs.p99);
    return delays.length === 0 ? null : Math.max(...delays);
  }
}
