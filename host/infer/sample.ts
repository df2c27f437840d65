// Picks a flow from a capture, and gathers the packets that one description could serve with it.
import { InputError } from "../../tools/errors.js";
import { inputName } from "../capture/input.js";
import { Capture } from "../capture/reader.js";
import { IpPacket } from "../ip/packet.js";

export const TCP: number = 6;
export const UDP: number = 17;
/** Only the start of a long capture is looked at. */
export const MOST_PACKETS: number = 20000;
/** Of those, about this many are learnt from: the start of each flow, in proportion. */
const LEARNT_PACKETS = 3000;
const FEWEST_PACKETS = 4;
const LONGEST_PACKET = 65535;
const TCP_FLAGS = 13;
export const RST_SYN_FIN: number = 7;

/** What all packets of a sample have in common. */
export interface Shape {
  isIpv4: boolean;
  protocol: number;
  ipBytes: number;
  /** The IP header, and UDP's or TCP's if that follows. */
  headerBytes: number;
  /** The lower of the two ports, which is usually the server's. */
  port: number | undefined;
}

export interface Sample {
  /** The chosen flow. */
  title: string;
  shape: Shape;
  /** Each flow's packets in order. */
  flows: Buffer[][];
  warnings: string[];
}

/** Undefined for a packet that a draft leaves alone: a fragment, a damaged one, or an end of a TCP connection. */
function shapeOf({ bytes, isIpv4, protocol, segment, headerSize }: IpPacket): Shape | undefined {
  const ipBytes = bytes.length - segment.length;
  const isWhole = isIpv4
    ? ipBytes >= 20 && bytes.readUInt16BE(2) === bytes.length && (bytes.readUInt16BE(6) & 0x3fff) === 0
    : bytes.readUInt16BE(4) === segment.length;
  const least = protocol === TCP ? 20 : protocol === UDP ? 8 : 0;
  if (!isWhole || headerSize < ipBytes + least) return undefined;
  if (protocol === TCP && segment.readUInt8(TCP_FLAGS) & RST_SYN_FIN) return undefined;
  const port = least > 0 ? Math.min(segment.readUInt16BE(0), segment.readUInt16BE(2)) : undefined;
  return { isIpv4, protocol, ipBytes, headerBytes: least > 0 ? headerSize : ipBytes, port };
}

interface Flow {
  shape: Shape;
  first: IpPacket;
  packets: Buffer[];
}

/** `rank` counts from 1, the flow with the most packets. */
export function takeSample(path: string, rank: number): Sample {
  const capture = new Capture(path);
  const byKey = new Map<string, Flow>();
  const warnings: string[] = [];
  let count = 0;
  for (const { bytes } of capture.ipPackets(LONGEST_PACKET)) {
    if (++count > MOST_PACKETS) {
      warnings.push(`only its first ${MOST_PACKETS} packets were looked at`);
      break;
    }
    const packet = new IpPacket(Buffer.from(bytes));
    const shape = shapeOf(packet);
    if (!shape) continue;
    const key = `${shape.headerBytes} ${packet.flowKey}`;
    if (!byKey.has(key)) byKey.set(key, { shape, first: packet, packets: [] });
    byKey.get(key)?.packets.push(packet.bytes);
  }
  const flows = [...byKey.values()].sort((a, b) => b.packets.length - a.packets.length);
  const usable = flows.filter(({ packets }) => packets.length >= FEWEST_PACKETS);
  const chosen = usable[rank - 1];
  if (!chosen) {
    const found = usable.length === 0 ? "no flow" : `only ${usable.length} flow${usable.length > 1 ? "s" : ""}`;
    throw new InputError(`${inputName(path)}: has ${found} of ${FEWEST_PACKETS} or more packets to learn from`);
  }
  const { shape, first } = chosen;
  const shapeText = JSON.stringify(shape);
  const alike = flows.filter((flow) => JSON.stringify(flow.shape) === shapeText).map(({ packets }) => packets);
  const share = LEARNT_PACKETS / alike.reduce((sum, { length }) => sum + length, 0);
  return {
    title: `${first.protocolName} ${first.endName(0)} > ${first.endName(1)}`,
    shape,
    flows: alike.map((packets) => packets.slice(0, Math.max(packets.length * share, FEWEST_PACKETS))),
    warnings: [...capture.warnings, ...warnings],
  };
}
