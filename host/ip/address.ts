// IP addresses as text and as the core holds them.
import { isIPv4, isIPv6, SocketAddress } from "node:net";

const IPV6_GROUPS = 8;

export function parseIpv4(text: string): number | undefined {
  return isIPv4(text) ? Buffer.from(text.split(".").map(Number)).readUInt32BE() : undefined;
}

export function ipv4Text(address: number): string {
  return [24, 16, 8, 0].map((shift) => (address >>> shift) & 0xff).join(".");
}

export function parseIpv6(text: string): Buffer | undefined {
  if (!isIPv6(text) || /[%.]/.test(text)) return undefined;
  const [head = [], tail = []] = text.split("::").map((part) => part.split(":").filter((group) => group !== ""));
  const groups = [...head, ...Array<string>(IPV6_GROUPS - head.length - tail.length).fill("0"), ...tail];
  return Buffer.from(groups.map((group) => group.padStart(4, "0")).join(""), "hex");
}

export function ipv6Text(address: Buffer): string {
  return new SocketAddress({ address: address.toString("hex").replace(/.{4}(?!$)/g, "$&:"), family: "ipv6" }).address;
}

/** fe80::/64 with an interface identifier, given as two words. */
export function linkLocal(high: number, low: number): Buffer {
  const address = Buffer.alloc(16);
  address.writeUInt16BE(0xfe80);
  address.writeUInt32BE(high, 8);
  address.writeUInt32BE(low, 12);
  return address;
}
