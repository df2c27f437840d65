// Cuts a sample's header into fields: by the standards as far as they go, and beyond by behaviour.
import { type Behaviour, behaviourOf, type Observations } from "./behaviour.js";
import { RST_SYN_FIN, type Sample, type Shape, TCP, UDP } from "./sample.js";

export interface DraftField extends Behaviour {
  name: string;
  width: number;
}

export interface Layout {
  fields: DraftField[];
  /** Expressions that hold for a packet of another shape. */
  passRules: string[];
}

/** A name and a width, and the attributes if they do not depend on the sample. */
type Known = [string, number, string?];

const CONSTANT = "ptype=NOCHANGE";
const RANDOM = "ptype=RANDOM";
/** How far behind the standard headers a draft looks. */
const DEEPEST_BYTES = 64;
/** This share of the packets may be too short for the draft, and so go uncompressed. */
const SHORT_SHARE = 0.02;

function lengthLess(bytes: number): string {
  return `ptype=INFERRED, formula=[length]${bytes > 0 ? `-${bytes}` : ""}`;
}

function ipFields({ isIpv4, ipBytes }: Shape): Known[] {
  if (!isIpv4) {
    return [
      ["version", 4, CONSTANT],
      ["trafficClass", 8],
      ["flowLabel", 20],
      ["ipLength", 16, lengthLess(ipBytes)],
      ["protocol", 8, CONSTANT],
      ["hopLimit", 8],
      ["source", 128, CONSTANT],
      ["destination", 128, CONSTANT],
    ];
  }
  return [
    ["version", 4, CONSTANT],
    ["headerWords", 4, CONSTANT],
    ["tos", 8],
    ["totalLength", 16, lengthLess(0)],
    ["id", 16],
    ["fragment", 16],
    ["ttl", 8],
    ["protocol", 8, CONSTANT],
    ["ipSum", 16, "ptype=INFERRED, formula=[ipChecksum], otherwise=SendField"],
    ["source", 32, CONSTANT],
    ["destination", 32, CONSTANT],
    ...Array.from({ length: ipBytes / 4 - 5 }, (_, index): Known => [`ipOption${index + 1}`, 32]),
  ];
}

function transportFields({ protocol, ipBytes }: Shape): Known[] {
  const ports: Known[] = [
    ["sourcePort", 16, CONSTANT],
    ["destPort", 16, CONSTANT],
  ];
  if (protocol === UDP) return [...ports, ["udpLength", 16, lengthLess(ipBytes)], ["udpSum", 16]];
  if (protocol !== TCP) return [];
  return [
    ...ports,
    ["sequence", 32],
    ["ack", 32],
    ["dataWords", 4, CONSTANT],
    ["highFlags", 8],
    ["push", 1],
    ["rstSynFin", 3, CONSTANT],
    ["window", 16],
    ["tcpSum", 16, RANDOM],
    ["urgent", 16],
  ];
}

function passRules({ isIpv4, protocol, ipBytes, headerBytes, port }: Shape): string[] {
  return [
    `[version]!=${isIpv4 ? 4 : 6} || [protocol]!=${protocol}`,
    ...(isIpv4 ? [`[headerWords]!=${ipBytes / 4} || [fragment]&0x3fff`] : []),
    ...(port === undefined ? [] : [`[sourcePort]!=${port} && [destPort]!=${port}`]),
    ...(protocol === TCP ? [`[dataWords]!=${(headerBytes - ipBytes) / 4} || [rstSynFin]&${RST_SYN_FIN}`] : []),
  ];
}

/** Joins neighbours that are both constant or both random. */
function merged(fields: DraftField[]): DraftField[] {
  const joined: DraftField[] = [];
  for (const field of fields) {
    const last = joined.at(-1);
    if (last?.attributes === field.attributes && [CONSTANT, RANDOM].includes(field.attributes)) {
      joined[joined.length - 1] = { ...last, width: last.width + field.width, bits: last.bits + field.bits };
    } else joined.push(field);
  }
  return joined;
}

/** The cheapest way to cut these bytes into fields of one, two and four, by dynamic programming. */
function unknownFields(observations: Observations, start: number, end: number): DraftField[] {
  const best: { cost: number; fields: DraftField[] }[] = [{ cost: 0, fields: [] }];
  for (let at = start; at < end; at++) {
    const before = best[at - start] as (typeof best)[number];
    for (const size of [1, 2, 4].filter((each) => at + each <= end)) {
      const behaviour = behaviourOf(observations, at * 8, size * 8);
      // Among equals, this prefers few predictions, aligned ones, and 16 bits to 8, which a carry would outgrow.
      const isPlain = [CONSTANT, RANDOM].includes(behaviour.attributes);
      const doubt = isPlain ? 0 : 1 + Math.abs(size - 2) / 16 + ((at - start) % size === 0 ? 0 : 0.5);
      const cost = before.cost + behaviour.bits + doubt;
      if (cost >= (best[at + size - start]?.cost ?? Infinity)) continue;
      best[at + size - start] = {
        cost,
        fields: [...before.fields, { name: `byte${at}`, width: size * 8, ...behaviour }],
      };
    }
  }
  return merged(best[end - start]?.fields ?? []);
}

/** Where a draft may end. TCP's payload is a stream, in which a byte's place in a packet means nothing. */
function deepestByte({ shape, flows }: Sample): number {
  if (shape.protocol === TCP) return shape.headerBytes;
  const lengths = flows.flatMap((packets) => packets.map(({ length }) => length)).sort((a, b) => a - b);
  return Math.min(lengths[Math.floor(lengths.length * SHORT_SHARE)] ?? 0, shape.headerBytes + DEEPEST_BYTES);
}

export function layOut(sample: Sample): Layout {
  const { shape } = sample;
  const end = deepestByte(sample);
  const flows = sample.flows.map((packets) => packets.filter(({ length }) => length >= end));
  const known = [...ipFields(shape), ...transportFields(shape)];
  const knownBytes = known.reduce((sum, [, width]) => sum + width, 0) / 8;
  const fieldsUpTo = (headerBytes: number): DraftField[] =>
    unknownFields({ flows, headerBytes }, knownBytes, headerBytes);

  // Random bytes at the end are payload. Without them the payload is longer, which a step may rely on.
  let unknown = fieldsUpTo(end);
  const last = unknown.at(-1);
  const headerBytes = last?.attributes === RANDOM ? Math.max(end - last.width / 8, shape.headerBytes) : end;
  if (headerBytes < end) unknown = fieldsUpTo(headerBytes);

  let offset = 0;
  const fields = known.map(([name, width, attributes]): DraftField => {
    offset += width;
    return {
      name,
      width,
      ...(attributes ? { attributes, bits: 0 } : behaviourOf({ flows, headerBytes }, offset - width, width)),
    };
  });
  return { fields: [...fields, ...unknown], passRules: passRules(shape) };
}
