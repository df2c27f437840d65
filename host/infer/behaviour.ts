// Finds the cheapest way to describe a run of bits, from how it changes within each flow.

/** A way to describe a field, and the bits that it would have cost over the sample. */
export interface Behaviour {
  attributes: string;
  bits: number;
  remark?: string;
}

export interface Observations {
  flows: Buffer[][];
  /** The bytes before a packet's payload, and so what a reference packet costs. */
  headerBytes: number;
}

/** One packet's value, beside what a compressor would know. */
interface Step {
  value: number;
  change: number;
  lastChange: number;
  length: number;
  lastPayload: number;
}

/** The flags and the padding that a packet gains with its first exception. */
const EXCEPTION_BITS = 6;
/** A field must be this much cheaper to be trusted with a prediction, which other traffic may not bear out. */
const CAUTION = 1.1;
const ENCODINGS: [string, number][] = [
  ["VARONETHREE", 0],
  ["ONEBYTE", 8],
  ["TWOBYTE", 16],
  ["THREEBYTE", 24],
  ["FOURBYTE", 32],
];

function bitsAt(packet: Buffer, offset: number, width: number): number {
  const size = Math.ceil(((offset % 8) + width) / 8);
  return Math.floor(packet.readUIntBE(offset >> 3, size) / 2 ** (size * 8 - (offset % 8) - width)) % 2 ** width;
}

function stepsOf({ flows, headerBytes }: Observations, offset: number, width: number): Step[] {
  const steps: Step[] = [];
  for (const packets of flows) {
    let lastChange = 0;
    for (let index = 1; index < packets.length; index++) {
      const [last, packet] = [packets[index - 1] as Buffer, packets[index] as Buffer];
      const value = bitsAt(packet, offset, width);
      const change = (value - bitsAt(last, offset, width) + 2 ** width) % 2 ** width;
      steps.push({ value, change, lastChange, length: packet.length, lastPayload: last.length - headerBytes });
      lastChange = change;
    }
  }
  return steps;
}

function commonest(values: number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((best, each) => (each[1] > best[1] ? each : best), [0, 0])[0];
}

function signed(change: number, width: number): number {
  return change >= 2 ** (width - 1) ? change - 2 ** width : change;
}

/** The bits of a change that is sent; undefined if the encoding cannot hold it. */
function codeBits(change: number, width: number, most: number, allowsNegatives: boolean): number | undefined {
  if (change === 0) return 0;
  if (!allowsNegatives && change > 2 ** (width - 1)) return undefined;
  const value = allowsNegatives ? signed(change, width) : change;
  const fits = (bits: number): boolean =>
    bits >= width || (value < 0 ? ~value : value) < 2 ** (bits - Number(allowsNegatives));
  if (most > 0) return fits(most) ? Math.min(most, width) : undefined;
  return fits(8) ? Math.min(8, width) : fits(16) ? 8 + Math.min(16, width) : undefined;
}

function share(count: number, total: number): string {
  return count === total ? "every packet" : `${Math.floor((100 * count) / total)}% of packets`;
}

function deltas(steps: Step[], width: number, referenceBits: number): Behaviour[] {
  const usual = commonest(steps.map(({ change }) => change));
  const predictors: [string, (step: Step) => number][] = [
    ["", () => 0],
    [`step=${signed(usual, width)}, `, () => usual],
    ["step=[lastPayloadLength], ", ({ lastPayload }) => lastPayload % 2 ** width],
    ["step=[lastStep(@)], ", ({ lastChange }) => lastChange],
  ];
  return predictors.flatMap(([stepText, predict]) => {
    const misses = steps.filter((step) => step.change !== predict(step));
    const remark = `${stepText ? "takes its step" : "is unchanged"} in ${share(steps.length - misses.length, steps.length)}`;
    return ENCODINGS.flatMap(([encoding, most]) =>
      [true, false].map((allowsNegatives): Behaviour => {
        let bits = 0;
        for (const { change } of misses) {
          bits += EXCEPTION_BITS + (codeBits(change, width, most, allowsNegatives) ?? referenceBits);
          // By now the field is better sent as it is.
          if (bits > steps.length * width) break;
        }
        const negatives = allowsNegatives ? "ALLOWED" : "DISALLOWED";
        return { attributes: `ptype=DELTA, ${stepText}encoding=${encoding}, negatives=${negatives}`, bits, remark };
      }),
    );
  });
}

/** In `attributes`, @ stands for the field's name. Of two that cost the same, the plainer is taken. */
export function behaviourOf(observations: Observations, offset: number, width: number): Behaviour {
  const steps = stepsOf(observations, offset, width);
  if (steps.every(({ change }) => change === 0)) return { attributes: "ptype=NOCHANGE", bits: 0 };
  const referenceBits = observations.headerBytes * 8;
  const short = commonest(steps.map(({ length, value }) => length - value));
  const lengthMisses = steps.filter(({ length, value }) => length - value !== short).length;
  const asLength: Behaviour = {
    attributes: `ptype=INFERRED, formula=[length]${short > 0 ? `-${short}` : short < 0 ? `+${-short}` : ""}`,
    bits: lengthMisses * referenceBits,
  };
  // Where the packets have one length, any constant would pass for it.
  const lengths = steps.some(({ length }) => length !== steps[0]?.length) ? [asLength] : [];
  const random: Behaviour = { attributes: "ptype=RANDOM", bits: steps.length * width };
  const best = [...lengths, ...deltas(steps, width, referenceBits)].reduce((a, b) => (b.bits < a.bits ? b : a));
  return best.bits * CAUTION < random.bits ? best : random;
}
