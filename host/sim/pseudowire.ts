import { LinkType } from "../capture/link-layers.js";
import { LDP_PORT, MessageType, PDU_HEADER, readHello, targetedHello } from "../carriers/ldp/format.js";
import { LdpSession } from "../carriers/ldp/session.js";
import { ETHERTYPE_MPLS, IP_BYTES, UDP_BYTES } from "../carriers/numbers.js";
import type { CarrierFrame, Endpoint, EndpointOptions } from "../core/endpoint.js";
import { FramePath } from "../generated/abi.js";
import { other, type Side } from "../ip/directions.js";
import type { Medium, Speaker } from "./medium.js";
import { inEthernet, inUdp, OUTER_ADDRESSES, TCP_BYTES, tcpConnection } from "./packets.js";

const PW_LABELS = [101, 104];
const TUNNEL_LABELS = [1001, 1004];
const ETHERTYPE_IPV4 = 0x0800;
const CLIENT_PORT = 49152;

function isHello(pdu: Uint8Array): boolean {
  return Buffer.from(pdu).readUInt16BE(PDU_HEADER) === MessageType.Hello;
}

/** One Hello and then the session, whose clock stands still: keeping it alive is no cost of the traffic. */
function ldpSpeaker(side: Side, end: Endpoint): Speaker {
  const address = OUTER_ADDRESSES[side];
  const waiting: Uint8Array[] = [targetedHello(address, 1)];
  let session: LdpSession | undefined;
  return {
    poll: () => waiting.shift(),
    send: (message) => session?.send(message),
    receive: (bytes) => {
      const hello = readHello(Buffer.from(bytes), OUTER_ADDRESSES[other(side)]);
      if (!hello) return session?.receive(bytes, 0);
      session = new LdpSession(
        { lsrId: address, peerLsrId: hello.lsrId, isActive: address > hello.transportAddress },
        {
          write: (pdu) => waiting.push(pdu),
          operational: () => end.lineUp(),
          message: (message) => end.receiveFrame({ path: FramePath.Signalling, bytes: message }),
          ended: () => end.lineDown(),
        },
        0,
      );
    },
  };
}

/** An MPLS tunnel between two routers. The link layer under it counts no bytes. */
export function pseudowireMedium({ settings }: EndpointOptions): Medium {
  const manualLabel = Number(settings?.pwPeerLabel ?? 0);
  const inTcp = tcpConnection([LDP_PORT, CLIENT_PORT]);
  return {
    linkType: LinkType.Ethernet,
    ipVersions: [4, 6],
    settings: (side: Side) => ({
      pwLabel: manualLabel || PW_LABELS[side],
      tunnelLabel: settings?.peerTunnelLabel ?? TUNNEL_LABELS[side],
      peerTunnelLabel: settings?.tunnelLabel ?? TUNNEL_LABELS[other(side)],
    }),
    speaker: manualLabel ? undefined : ldpSpeaker,
    overhead: ({ path, bytes }: CarrierFrame) =>
      path === FramePath.Main ? 0 : IP_BYTES + (isHello(bytes) ? UDP_BYTES : TCP_BYTES),
    record: (from, { path, bytes }) =>
      path === FramePath.Main
        ? inEthernet(from, ETHERTYPE_MPLS, bytes)
        : inEthernet(from, ETHERTYPE_IPV4, isHello(bytes) ? inUdp(from, LDP_PORT, bytes) : inTcp(from, bytes)),
  };
}
