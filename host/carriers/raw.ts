// Linux sockets of the kinds that Node lacks: raw(7) and packet(7).
import { closeSync, readFileSync } from "node:fs";
import { InputError } from "../../tools/errors.js";
import { system } from "../gateway/system.js";
import { ipv4Text } from "../ip/address.js";
import { cannotOpen } from "./sockets.js";

export interface RawSocket<Destination> {
  /** A packet that the kernel refuses is lost, as on any network. */
  send(bytes: Uint8Array, to: Destination): void;
  close(): void;
}

const AF_INET = 2;
const AF_PACKET = 17;
const SOCK_DGRAM = 2;
const SOCK_RAW = 3;
const MSG_DONTWAIT = 0x40;
const SIOCGIFINDEX = 0x8933;
const IFREQ_BYTES = 40;
const IFNAME_BYTES = 16;
// struct sockaddr_ll.
const LINK_ADDRESS_BYTES = 20;
const PACKET_TYPE = 10;
const PACKET_HOST = 0;
const LONGEST_PACKET = 65535;
/** Packets read before the rest of the program gets a turn. */
const BATCH = 64;

function native(array: Uint16Array | Int32Array): Buffer {
  return Buffer.from(array.buffer);
}

async function openSocket(
  what: string,
  kind: [family: number, type: number, protocol: number],
  local: (descriptor: number) => Buffer,
  onPacket: (bytes: Buffer, from: Buffer) => void,
): Promise<RawSocket<Buffer>> {
  const calls = await system();
  const { default: koffi } = await import("koffi");
  const libc = koffi.load(null);
  const bind = libc.func("int bind(int descriptor, void *address, uint32_t size)");
  const sendto = libc.func(
    "long sendto(int descriptor, void *bytes, size_t size, int flags, void *to, uint32_t toSize)",
  );
  const recvfrom = libc.func(
    "long recvfrom(int descriptor, void *bytes, size_t size, int flags, void *from, void *fromSize)",
  );
  let descriptor = -1;
  try {
    descriptor = calls.socket(...kind);
    const address = local(descriptor);
    if (bind(descriptor, address, address.length) < 0) throw new Error(`bind failed with errno ${koffi.errno()}`);
  } catch (error) {
    if (descriptor >= 0) closeSync(descriptor);
    throw error instanceof InputError ? error : cannotOpen(what, error);
  }
  const buffer = Buffer.alloc(LONGEST_PACKET);
  const from = Buffer.alloc(LINK_ADDRESS_BYTES);
  const watch = calls.watch(descriptor, () => {
    for (let count = 0; count < BATCH && descriptor >= 0; count++) {
      const size = Number(recvfrom(descriptor, buffer, buffer.length, MSG_DONTWAIT, from, Uint32Array.of(from.length)));
      if (size < 0) break;
      onPacket(buffer.subarray(0, size), from);
    }
    // An error, as when the interface goes down, ends the watch.
    if (descriptor >= 0) watch.resume();
  });
  return {
    send: (bytes, to) => void sendto(descriptor, bytes, bytes.length, MSG_DONTWAIT, to, to.length),
    close: () => {
      if (descriptor < 0) return;
      watch.close();
      closeSync(descriptor);
      descriptor = -1;
    },
  };
}

function internetAddress(address: number): Buffer {
  const bytes = Buffer.concat([native(Uint16Array.of(AF_INET))], 16);
  bytes.writeUInt32BE(address, 4);
  return bytes;
}

/** The payloads of one IP protocol. The kernel reassembles fragments first. */
export async function openIpProtocol(
  protocol: number,
  local: number,
  onPayload: (bytes: Buffer, source: number) => void,
): Promise<RawSocket<number>> {
  const socket = await openSocket(
    `a socket for IP protocol ${protocol}`,
    [AF_INET, SOCK_RAW, protocol],
    () => internetAddress(local),
    (packet) => onPayload(packet.subarray(((packet[0] ?? 0) & 0x0f) * 4), packet.readUInt32BE(12)),
  );
  return { send: (bytes, to) => socket.send(bytes, internetAddress(to)), close: socket.close };
}

/** The payloads of one Ethernet type that are addressed to an interface. Destinations are MAC addresses. */
export async function openEtherType(
  etherType: number,
  device: string,
  onPayload: (bytes: Buffer, source: Buffer) => void,
): Promise<RawSocket<Buffer>> {
  const calls = await system();
  const address = Buffer.concat([native(Uint16Array.of(AF_PACKET))], LINK_ADDRESS_BYTES);
  address.writeUInt16BE(etherType, 2);
  const locate = (descriptor: number): Buffer => {
    const request = Buffer.concat([Buffer.from(device)], IFREQ_BYTES);
    try {
      calls.ioctl(descriptor, SIOCGIFINDEX, request);
    } catch {
      throw new InputError(`--device ${device}: there is no such interface`);
    }
    request.copy(address, 4, IFNAME_BYTES, IFNAME_BYTES + 4);
    return address;
  };
  const socket = await openSocket(`a packet socket on ${device}`, [AF_PACKET, SOCK_DGRAM, 0], locate, (bytes, from) => {
    if (from[PACKET_TYPE] === PACKET_HOST) onPayload(bytes, from.subarray(12, 18));
  });
  const destination = (mac: Buffer): Buffer =>
    Buffer.concat([address.subarray(0, 11), Buffer.of(mac.length), mac], LINK_ADDRESS_BYTES);
  return { send: (bytes, mac) => socket.send(bytes, destination(mac)), close: socket.close };
}

/** The MAC address that ARP has found for a neighbour, if it has. */
export function neighbourOf(address: number, device: string): Buffer | undefined {
  const rows = readFileSync("/proc/self/net/arp", "utf8").split("\n");
  const [, , flags, mac = ""] =
    rows.map((row) => row.split(/\s+/)).find((row) => row[0] === ipv4Text(address) && row[5] === device) ?? [];
  return Number(flags) & 2 ? Buffer.from(mac.replaceAll(":", ""), "hex") : undefined;
}
