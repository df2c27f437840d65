// Packets that between them use every mode of RFC 6282.
import { extension, raw, tcp, udp } from "../support/packets.js";
import { counting, header, ip6 } from "./radio.js";

export const CONTEXTS = {
  0: "2001:db8::/64",
  1: "2001:db8:1::/48",
  7: "2001:db8:7:7:aaaa::/80",
  9: "2001:db8:9:9:1:2:3:4/128",
  15: "fd00:1:2:3::/64",
};

const IDENTIFIERS = ["0:ff:fe00:1", "0:ff:fe00:beef", "212:4b00:102:304", "0:ff:fe00:ffff"];
const PREFIXES = ["fe80:0:0:0", "2001:db8:0:0", "2001:db8:1:0", "fd00:1:2:3", "2001:db8:1:1", "fe80:0:0:1"];
const UNICAST = [
  ...PREFIXES.flatMap((prefix) => IDENTIFIERS.map((identifier) => `${prefix}:${identifier}`)),
  "2001:db8:7:7:aaaa:ff:fe00:5",
  "2001:db8:7:7:aaaa:1:2:3",
  "2001:db8:9:9:1:2:3:4",
];
const GROUPS = ["ff02::1", "ff05::1:3", "ff02::1:ff00:1234", "ff1e::1:2:3:4", "ff3e:40:2001:db8::1234:5678"];
const MORE_GROUPS = ["ff7e:230:2001:db8:1::9", "ff02::100", "ff05::2", "ff02::100:0", "ff02::100:0:0"];

const datagram = (size = 5, ports = {}) => udp(ports, counting(size));
const PORTS = [0xf0b1, 0xf0bf, 0xf012, 0xf0c0, 5683];
const RPL_OPTION = "6304 001e 0100";

export const ADDRESSED = [...UNICAST, "::"].flatMap((from) =>
  [...UNICAST, ...GROUPS, ...MORE_GROUPS].map((to) => ip6({ from, to }, datagram()).build()),
);

export const FIELDS = [
  ...[0, 1, 0xb8, 0xbb].flatMap((tos) =>
    [0, 0x12345].flatMap((label) => [1, 64, 255, 0, 17].map((ttl) => ip6({ tos, label, ttl }, datagram()))),
  ),
  ...PORTS.flatMap((from) => PORTS.map((to) => ip6({}, datagram(5, { from, to })))),
  ip6({}, raw(58, counting(12, 128))),
  ip6({}, tcp({}, counting(9))),
].map((layer) => layer.build());

export const CHAINED = [
  header(0, RPL_OPTION, datagram()),
  header(0, "05020000 0100", raw(58, counting(8, 143))),
  header(60, "1e03aabbcc 00", datagram()),
  header(60, "0104 00000000", datagram()),
  header(60, "1e05aabbccddee 0105 0000000000", datagram()),
  header(60, "1e00 0102 0001", datagram()),
  header(60, "1e04aabbccdd 0106 000000000000", datagram()),
  header(43, "0300 ee40 0000 0003 0004 00000000", datagram()),
  header(44, "0000 00000001", datagram()),
  header(135, "0000 0000 0000", raw(59, [])),
  header(0, RPL_OPTION, header(43, "0300 ee40 0000 0003 0004 00000000", extension({}, datagram(300)))),
  extension({ units: 20 }, datagram()),
  extension({ units: 8 }, extension({ units: 8 }, datagram())),
].map((inner) => ip6({}, inner).build());

export const TUNNELLED = [
  // A link-local neighbour's identifier is always elided, so only an inner header has these two destination modes.
  ip6({ to: "fe80::ff:fe00:9" }, datagram()),
  ip6({ to: "fe80::1:2:3:4" }, datagram()),
  ip6({ from: "2001:db8::ff:fe00:1", to: "2001:db8::9" }, datagram()),
  header(0, RPL_OPTION, ip6({ from: "2001:db8:5::1", to: "2001:db8::ff:fe00:2" }, datagram(200))),
].map((inner) => ip6({}, inner).build());

export const SIZED = [0, 100, 109, 110, 111, 112, 113, 500, 1231, 1232].flatMap((size) => [
  ip6({}, datagram(size)).build(),
  ip6({ from: "2001:db8:5::1", to: "2001:db8:6::1", label: 1, tos: 4, ttl: 9 }, datagram(size)).build(),
  ip6({ to: "ff02::1" }, datagram(size)).build(),
]);

export const EVERY_MODE = [...ADDRESSED, ...FIELDS, ...CHAINED, ...TUNNELLED, ...SIZED];

/** A node's own address and a next hop keep identifiers from being elided, and so bring out the other modes. */
export const ROUTED = { shortAddress: 0x77, nextHopHigh: 0x00124b00, nextHopLow: 0x99 };
