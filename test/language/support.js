import { join } from "node:path";
import {
  Codec,
  describedSchemes,
  loadCore,
  parseDescriptions,
  schemeReports,
  withDescriptions,
} from "../../dist/host/index.js";
import { ROOT, scratch } from "../support/files.js";

// The tests compile what they run, and leave nothing in the user's cache.
process.env.THINLINK_CACHE = scratch("cache");

export const example = (name) => join(ROOT, "examples/schemes", `${name}.sc`);

/** The text of a class. Its `number` gives it protocol numbers of its own. */
export function classOf(name, number, body) {
  return `class ${name} { Compressed_ID ${0x81 + 4 * number}; UnCompressed_ID ${0x83 + 4 * number};\n${body}\n}\n`;
}

export function coreOf(text, preset = "tiny") {
  return loadCore(withDescriptions(preset, parseDescriptions(text)));
}

/** One class's compressor and decompressor. Requests for a reference reach the compressor only through `feedBack`. */
export class Link {
  constructor(core, name) {
    this.core = core;
    this.name = name;
    const settings = { schemes: describedSchemes(core).find((scheme) => scheme.name === name).bit };
    this.sender = new Codec({ core, seed: 1, settings });
    this.receiver = new Codec({ core, seed: 2, settings });
    this.now = 0;
  }

  wait(milliseconds) {
    this.now += milliseconds;
    this.sender.tick(this.now);
    this.receiver.tick(this.now);
  }

  compress(packet) {
    const [{ protocol, bytes }] = this.sender.compress(packet);
    const kind = protocol < 0x80 ? "ip" : protocol & 2 ? "reference" : "compressed";
    return { protocol, bytes: Buffer.from(bytes), kind };
  }

  /** The packet, or undefined if it is refused. */
  decompress(compressed) {
    const [packet] = this.receiver.decompress(compressed).packets;
    return packet && Buffer.from(packet);
  }

  feedBack() {
    const requests = this.receiver.poll();
    for (const request of requests) this.sender.decompress(request);
    return requests.length;
  }

  /** Sends a packet, and checks that it arrives. */
  carry(packet) {
    const compressed = this.compress(packet);
    const delivered = this.decompress(compressed);
    if (!delivered?.equals(packet)) {
      const [sent, as, got] = [packet, compressed.bytes, delivered].map((bytes) => bytes?.toString("hex"));
      throw new Error(`${this.name}: ${sent} as ${compressed.kind} ${as} gave ${got}`);
    }
    return compressed;
  }

  kinds(packets) {
    return packets.map((packet) => this.carry(packet).kind);
  }

  get counters() {
    return schemeReports(this.core, this.sender, this.receiver).find((scheme) => scheme.name === this.name);
  }
}

/** Describes what `carrying` puts before its bytes. */
export const IP_FIELDS = `
  PField ipStart, fsize=16, ptype=NOCHANGE;
  PField ipLength, fsize=16, ptype=INFERRED, formula=[length];
  PField ipRest, fsize=128, ptype=NOCHANGE;`;

/** An IPv4 packet in which only the length ever changes. */
export function carrying(...parts) {
  const packet = Buffer.concat([Buffer.alloc(20), ...parts.map((part) => Buffer.from(part))]);
  packet.writeUInt32BE(0x45000000 + packet.length);
  return packet;
}
