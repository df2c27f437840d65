import { LinkType } from "../capture/link-layers.js";
import { other, type Side } from "../ip/directions.js";
import type { Medium } from "./medium.js";

const PW_LABELS = [101, 104];
const TUNNEL_LABELS = [1001, 1004];

/** An MPLS tunnel between two routers. The link layer under it counts no bytes. */
export function pseudowireMedium(): Medium {
  return {
    linkType: LinkType.Ethernet,
    ipVersions: [4, 6],
    settings: (side: Side) => ({
      pwLabel: PW_LABELS[side],
      pwPeerLabel: PW_LABELS[other(side)],
      tunnelLabel: TUNNEL_LABELS[side],
      peerTunnelLabel: TUNNEL_LABELS[other(side)],
    }),
    overhead: () => 0,
    record: (from, { bytes }) =>
      Buffer.concat([Buffer.from([2, 0, 0, 0, 0, other(from) + 1, 2, 0, 0, 0, 0, from + 1, 0x88, 0x47]), bytes]),
  };
}
