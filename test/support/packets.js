// Builds packets from their specifications, sharing no code with the core. A layer is a function of
// the IP header around it, so that checksums can cover the pseudo-header.

export const hex = (text) => Buffer.from(text.replace(/\s/g, ""), "hex");
export const hexOf = (bytes) => Buffer.from(bytes).toString("hex");
export const u16 = (value) => Buffer.of(value >> 8, value);
export const u32 = (value) => Buffer.of(value >>> 24, value >> 16, value >> 8, value);
export const join = (...parts) =>
  Buffer.concat(parts.map((part) => (typeof part === "number" ? Buffer.of(part) : Buffer.from(part))));

export function checksum(...parts) {
  const bytes = join(...parts);
  let sum = 0;
  for (let at = 0; at < bytes.length; at += 2) sum += (bytes[at] << 8) | (bytes[at + 1] ?? 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return sum ^ 0xffff;
}

/** A CRC of any width, least significant bit first, bit by bit as in RFC 4815 appendix A. */
export function crc(polynomial, initial, bytes) {
  let value = initial;
  for (const byte of bytes) {
    for (let bit = 0; bit < 8; bit++)
      value = ((value ^ (byte >> bit)) & 1 ? (value >>> 1) ^ polynomial : value >>> 1) >>> 0;
  }
  return value;
}

const layer = (protocol, build) => ({ protocol, build });

export const raw = (protocol, bytes) => layer(protocol, () => bytes);

export function ipv4(
  { source = 1, destination = 2, tos = 0, ttl = 64, id = 0, fragment = 0x4000, options = [] },
  inner,
) {
  return layer(4, () => {
    const addresses = Buffer.of(192, 0, 2, source, 192, 0, 2, destination);
    const body = inner.build(addresses);
    const size = 20 + options.length;
    const header = join(
      0x40 | (size / 4),
      tos,
      u16(size + body.length),
      u16(id),
      u16(fragment),
      ttl,
      inner.protocol,
      u16(0),
      addresses,
      options,
    );
    header.writeUInt16BE(checksum(header), 10);
    return join(header, body);
  });
}

export function ipv6({ source = 1, destination = 2, tos = 0, ttl = 64, label = 0 }, inner) {
  const address = (last) => join(hex("20010db8"), Buffer.alloc(11), last);
  return layer(41, () => {
    const addresses = join(address(source), address(destination));
    const body = inner.build(addresses);
    return join(u32((6 << 28) | (tos << 20) | label), u16(body.length), inner.protocol, ttl, addresses, body);
  });
}

/** `sum` is "right", "off" or "wrong". With a `coverage`, it is UDP-Lite. */
export function udp({ from = 40000, to = 5004, sum = "right", coverage }, payload) {
  const protocol = coverage === undefined ? 17 : 136;
  return layer(protocol, (addresses) => {
    const size = 8 + payload.length;
    const bytes = join(u16(from), u16(to), u16(Math.min(coverage ?? size, size)), u16(0), payload);
    const right = checksum(addresses, 0, protocol, u16(size), bytes.subarray(0, coverage || size)) || 0xffff;
    bytes.writeUInt16BE({ right, off: 0, wrong: right ^ 0x1234 || 1 }[sum], 6);
    return bytes;
  });
}

export function rtp({ sn, ts, ssrc = 0x11223344, type = 96, marker = false, flags = 0, csrcs = [] }, payload) {
  return join(
    0x80 | flags | csrcs.length,
    (marker ? 0x80 : 0) | type,
    u16(sn),
    u32(ts),
    u32(ssrc),
    ...csrcs.map(u32),
    payload,
  );
}

export function tcp(
  { from = 40000, to = 80, seq = 0, ack = 0, flags = 0x10, window = 1000, urgent = 0, options = [] },
  payload = [],
) {
  return layer(6, (addresses) => {
    const bytes = join(
      u16(from),
      u16(to),
      u32(seq),
      u32(ack),
      (5 + options.length / 4) << 4,
      flags,
      u16(window),
      u16(0),
      u16(urgent),
      options,
      payload,
    );
    bytes.writeUInt16BE(checksum(addresses, 0, 6, u16(bytes.length), bytes), 16);
    return bytes;
  });
}

export const esp = ({ spi = 7, sn }, payload) => raw(50, join(u32(spi), u32(sn), payload));

/** An IPv6 extension header of 8 + 8 * `units` bytes. */
export function extension({ type = 60, fill = 0, units = 0 }, inner) {
  return layer(type, (addresses) =>
    join(inner.protocol, units, 0x1e, 4 + 8 * units, Buffer.alloc(4 + 8 * units, fill), inner.build(addresses)),
  );
}

export function ah({ spi = 9, sn, fill = 0 }, inner) {
  return layer(51, (addresses) =>
    join(inner.protocol, 4, u16(0), u32(spi), u32(sn), Buffer.alloc(12, fill), inner.build(addresses)),
  );
}

export function nullEsp({ spi = 8, sn, fill = 0 }, inner) {
  return layer(50, (addresses) => {
    const body = inner.build(addresses);
    const padding = [1, 2, 3].slice(0, (4 - ((body.length + 2) % 4)) % 4);
    return join(u32(spi), u32(sn), body, padding, padding.length, inner.protocol, Buffer.alloc(12, fill));
  });
}

export function gre({ hasChecksum = false, key, sn }, inner) {
  return layer(47, () => {
    const flags = (hasChecksum ? 0x80 : 0) | (key === undefined ? 0 : 0x20) | (sn === undefined ? 0 : 0x10);
    const fields = [hasChecksum ? 0 : undefined, key, sn].filter((field) => field !== undefined).map(u32);
    const bytes = join(flags, 0, u16(inner.protocol === 4 ? 0x0800 : 0x86dd), ...fields, inner.build());
    if (hasChecksum) bytes.writeUInt16BE(checksum(bytes), 4);
    return bytes;
  });
}

/** Minimal encapsulation (RFC 2004), without the original source. */
export function minimal({ destination = 9 }, inner) {
  return layer(55, (addresses) => {
    const header = join(inner.protocol, 0, u16(0), [192, 0, 2, destination]);
    header.writeUInt16BE(checksum(header), 2);
    return join(header, inner.build(addresses));
  });
}

/** Packet `n` of a steady call: 20 bytes every 20 ms. `change` overrides fields of any layer. */
export function callPacket(n, change = {}) {
  const fields = { id: 100 + n, sn: 1000 + n, ts: 5000 + 160 * n, ...change };
  const payload = join(u32(n), Buffer.alloc((change.size ?? 20) - 4, n));
  return (change.version === 6 ? ipv6 : ipv4)(fields, udp(fields, rtp(fields, payload))).build();
}

export function call(count, change = () => ({})) {
  return Array.from({ length: count }, (_, n) => ({ time: 1e15 + n * 20000, bytes: callPacket(n, change(n)) }));
}
