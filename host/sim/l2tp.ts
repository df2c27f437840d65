import { LinkType } from "../capture/link-layers.js";
import { IP_BYTES, L2TP_PORT, L2TP_PROTOCOL, UDP_BYTES } from "../carriers/numbers.js";
import { FramePath, L2tpRole } from "../generated/abi.js";
import type { Medium } from "./medium.js";
import { inIp, inUdp } from "./packets.js";
import { hideSecret } from "./trace.js";

// The header's first byte.
const CONTROL = 0x80;
const LENGTH = 0x40;
const SEQUENCE = 0x08;
const CONTROL_HEADER = 12;
const CHALLENGE_RESPONSE = 13;

/** Clears what a secret could be guessed from, in one of our own messages. */
function withoutSecrets(message: Uint8Array): Buffer {
  const copy = Buffer.from(message);
  const flags = copy[0] ?? 0;
  if (flags & CONTROL) {
    for (let at = CONTROL_HEADER, size = 0; at < copy.length; at += size) {
      size = copy.readUInt16BE(at) & 0x3ff;
      if (copy.readUInt32BE(at + 2) === CHALLENGE_RESPONSE) copy.fill(0, at + 6, at + size);
    }
    return copy;
  }
  const start = 6 + (flags & LENGTH ? 2 : 0) + (flags & SEQUENCE ? 4 : 0);
  const hidden = Buffer.concat([copy.subarray(0, start), Buffer.from(hideSecret([...copy.subarray(start)]))]);
  if (flags & LENGTH) hidden.writeUInt16BE(hidden.length, 2);
  return hidden;
}

/** An IPv4 network between a LAC, which is the capture's first source, and an LNS. */
export function l2tpMedium(): Medium {
  return {
    linkType: LinkType.Raw,
    ipVersions: [4, 6],
    settings: (side) => ({ l2tpRole: side === 0 ? L2tpRole.Lac : L2tpRole.Lns }),
    overhead: ({ path }) => IP_BYTES + (path === FramePath.Main ? UDP_BYTES : 0),
    record: (from, { path, bytes }) =>
      path === FramePath.Main ? inUdp(from, L2TP_PORT, withoutSecrets(bytes)) : inIp(from, L2TP_PROTOCOL, bytes),
  };
}
