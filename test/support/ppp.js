// A PPP peer that a test scripts. Its framing is written from RFC 1662, not shared with the core.
import { Endpoint } from "../../dist/host/index.js";
import { crc, join, u16 } from "./packets.js";

export const LCP = 0xc021;
export const IPCP = 0x8021;
export const IPV6CP = 0x8057;
export const Code = {
  Request: 1,
  Ack: 2,
  Nak: 3,
  Reject: 4,
  Terminate: 5,
  TerminateAck: 6,
  CodeReject: 7,
  ProtocolReject: 8,
  Echo: 9,
  EchoReply: 10,
  Discard: 11,
};

export function frame(contents, accm = 0xffffffff) {
  const fcs = crc(0x8408, 0xffff, contents) ^ 0xffff;
  const isSpecial = (byte) => byte === 0x7e || byte === 0x7d || (byte < 32 && (accm >>> byte) & 1);
  return join(
    0x7e,
    [...contents, fcs & 0xff, fcs >> 8].flatMap((byte) => (isSpecial(byte) ? [0x7d, byte ^ 0x20] : [byte])),
    0x7e,
  );
}

/** The contents of each frame. Throws on a bad FCS. */
export function unframe(line) {
  const frames = Buffer.from(line)
    .toString("latin1")
    .split("~")
    .filter((text) => text !== "");
  return frames.map((text) => {
    const bytes = Buffer.from(
      text.replace(/\}(.)/gs, (_, next) => String.fromCharCode(next.charCodeAt(0) ^ 0x20)),
      "latin1",
    );
    if (crc(0x8408, 0xffff, bytes) !== 0xf0b8) throw new Error(`bad FCS: ${bytes.toString("hex")}`);
    return bytes.subarray(0, -2);
  });
}

export const option = (type, ...data) => join(type, 2 + join(...data).length, ...data);

function parse(contents) {
  const rest = contents[0] === 0xff ? contents.subarray(2) : contents;
  const information = rest.subarray(rest[0] & 1 ? 1 : 2);
  const protocol = rest[0] & 1 ? rest[0] : rest.readUInt16BE(0);
  return { contents, protocol, information, code: information[0], id: information[1], data: information.subarray(4) };
}

export function optionsIn(data) {
  const options = [];
  for (let at = 0; at < data.length; at += data[at + 1]) options.push(data.subarray(at, at + data[at + 1]));
  return options;
}

export class ScriptedPeer {
  constructor({ credentials, ...settings } = {}, core = undefined) {
    this.end = new Endpoint({ core, seed: 1, settings, credentials });
    this.now = 0;
    this.unread = [];
    this.end.open();
    this.end.lineUp();
  }

  wait(milliseconds) {
    this.now += milliseconds;
    return this.end.tick(this.now);
  }

  /** Returns the IP packets that the frame delivers. */
  sendFrame(protocol, information) {
    return this.end.receive(frame(join(0xff, 0x03, u16(protocol), information))).map((packet) => Buffer.from(packet));
  }

  send(protocol, code, id, ...data) {
    this.sendFrame(protocol, join(code, id, u16(4 + join(...data).length), ...data));
  }

  /** Everything that the end has sent and the test has not taken. */
  takeAll() {
    return [...this.unread.splice(0), ...unframe(this.end.transmit()).map(parse)];
  }

  take(protocol, code) {
    this.unread = this.takeAll();
    const index = this.unread.findIndex(
      (packet) => packet.protocol === protocol && (code === undefined || packet.code === code),
    );
    return index < 0 ? undefined : this.unread.splice(index, 1)[0];
  }

  /** Rejects all of the end's options but those of these types, and returns its request without them. */
  narrow(protocol, types) {
    const request = this.take(protocol, Code.Request);
    const others = optionsIn(request.data).filter((each) => !types.includes(each[0]));
    if (others.length === 0) return request;
    this.send(protocol, Code.Reject, request.id, ...others);
    return this.narrow(protocol, types);
  }

  /** Opens LCP with all that the end asks for, then IPCP. Returns the end's LCP request. */
  agree(...options) {
    const request = this.take(LCP, Code.Request);
    this.send(LCP, Code.Ack, request.id, request.data);
    this.send(LCP, Code.Request, 1, option(2, 0, 0, 0, 0), ...options);
    this.open(IPCP);
    this.takeAll();
    return request;
  }

  /** Opens a protocol as a plain peer would, asking for these options. Returns the end's request. */
  open(protocol, ...options) {
    const request = protocol === LCP ? this.narrow(LCP, [1, 2, 5, 7, 8]) : this.take(protocol, Code.Request);
    this.send(protocol, Code.Ack, request.id, request.data);
    this.send(protocol, Code.Request, 1, ...options);
    if (!this.take(protocol, Code.Ack)) throw new Error("the end did not acknowledge the options");
    return request;
  }
}

/** Two ends joined without delay. `alter(bytes, from, line)` may change or withhold what passes. */
export class Pair {
  constructor(a = {}, b = a, cores = []) {
    this.ends = [a, b].map(
      ({ credentials, ...settings }, side) =>
        new Endpoint({ core: cores[side], seed: side + 1, settings, credentials }),
    );
    this.lines = Array.from({ length: a.lines ?? 1 }, (_, line) => line);
    this.now = 0;
    this.received = [[], []];
    for (const end of this.ends) {
      end.open();
      for (const line of this.lines) end.lineUp(line);
    }
  }

  /** Carries up to `most` bytes one way on one line, and returns them. */
  carry(from, most, line = 0) {
    const bytes = this.ends[from].transmit(most, line);
    const arriving = this.isCut ? undefined : this.alter ? this.alter(bytes, from, line) : bytes;
    this.received[1 - from].push(...this.ends[1 - from].receive(arriving, line).map((packet) => Buffer.from(packet)));
    return bytes;
  }

  /** Carries bytes until both fall silent, and returns the packets that each end has received since the last call. */
  settle() {
    const most = this.lines.length > 1 ? 64 : undefined;
    for (let moved = 1; moved > 0; ) {
      moved = 0;
      for (const from of [0, 1]) for (const line of this.lines) moved += this.carry(from, most, line).length;
    }
    return this.received.map((packets) => packets.splice(0));
  }

  run(milliseconds) {
    for (const until = this.now + milliseconds; this.now < until; this.now += 100) {
      for (const end of this.ends) end.tick(this.now);
      this.received = this.settle();
    }
    return this;
  }

  /** What a status word says at each end. */
  status(name) {
    return this.ends.map((end) => end.status(name));
  }
}
