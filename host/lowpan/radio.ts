import type { EndpointOptions } from "../core/endpoint.js";
import type { Medium } from "../sim/medium.js";
import { FCS_BYTES, radioLinkType } from "./frames.js";

/** Two nodes in range of each other, which take their addresses from the packets. No frame is sent twice. */
export function radioMedium({ settings }: EndpointOptions): Medium {
  const hasFcs = Boolean(settings?.radioFcs ?? true);
  return {
    linkType: radioLinkType(hasFcs),
    ipVersions: [6],
    settings: () => ({}),
    overhead: () => (hasFcs ? 0 : FCS_BYTES),
    record: (_from, { bytes }) => bytes,
  };
}
