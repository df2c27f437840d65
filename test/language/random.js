// Random descriptions, each with a source of packets that mostly behave as it says. It shares no code with the compiler.
import { carrying, IP_FIELDS } from "./support.js";

const cut = (value, width) => BigInt.asUintN(width, BigInt(value));

function randomBits(dice, width) {
  return cut(BigInt(`0x${dice.bytes(Math.ceil(width / 8)).toString("hex")}`), width);
}

/** A formula or a step, as text and as a function of the packet being made. It may name any field of `known`. */
function prediction(dice, known, hasVariable) {
  const field = known.length > 0 ? dice.pick(...known) : undefined;
  const number = dice.pick(0, 1, 160, dice.below(70000));
  const terms = [
    [`${number}`, () => number],
    ["[payloadLength]", ({ payload }) => payload],
    ["[lastPayloadLength]", ({ last }) => last.payload],
    ...(hasVariable ? [["{count}", ({ count }) => count]] : []),
    ...(field
      ? [
          [`[${field.name}]`, ({ values }) => values[field.name]],
          [`previous(${field.name})`, ({ last }) => last.values[field.name]],
          [`[%${field.name}]`, ({ values, last }) => values[field.name] !== last.values[field.name]],
        ]
      : []),
  ];
  const [[leftText, left], [rightText, right]] = [dice.pick(...terms), dice.pick(...terms)];
  if (dice.chance(0.5)) return { text: leftText, of: (now) => cut(left(now), 32) };
  const [operator, apply] = dice.pick(
    ["+", (a, b) => a + b],
    ["-", (a, b) => a - b],
    ["*", (a, b) => a * b],
    ["^", (a, b) => a ^ b],
  );
  return {
    text: `${leftText}${operator}${rightText}`,
    of: (now) => cut(apply(BigInt(left(now)), BigInt(right(now))), 32),
  };
}

function randomField(dice, name, width, known, hasVariable) {
  const type = dice.pick("NOCHANGE", "DELTA", "DELTA", "INFERRED", "RANDOM");
  const field = { name, width, type, text: `PField ${name}, fsize=${width}, ptype=${type}` };
  if (type === "INFERRED" || (type === "DELTA" && width <= 32 && dice.chance(0.5))) {
    field.prediction = prediction(dice, known, hasVariable);
    field.text += `, ${type === "DELTA" ? "step" : "formula"}=${field.prediction.text}`;
  }
  if (type === "INFERRED" && dice.chance(0.4)) field.text += ", otherwise=SendField";
  if (type === "DELTA") {
    field.text += `, encoding=${dice.pick("ONEBYTE", "TWOBYTE", "THREEBYTE", "FOURBYTE", "VARONETHREE")}`;
    field.text += `, negatives=${dice.pick("ALLOWED", "DISALLOWED")}`;
  }
  return field;
}

export class RandomProtocol {
  constructor(dice) {
    this.dice = dice;
    this.hasVariable = dice.chance(0.4);
    // Fields are made in an order in which they can be worked out, and lie in another.
    this.made = [];
    const add = (width) => {
      const known = this.made.filter((field) => field.width <= 32);
      this.made.push(randomField(dice, `f${this.made.length}`, width, known, this.hasVariable));
    };
    for (let count = 2 + dice.below(9); count > 0; count--)
      add(dice.pick(1, 8, 16, 32, 1 + dice.below(32), 1 + dice.below(32), 1 + dice.below(70)));
    const spare = -this.made.reduce((sum, { width }) => sum + width, 0) & 7;
    if (spare > 0) add(spare);
    this.fields = this.made
      .map((field) => [dice.word(), field])
      .sort(([a], [b]) => a - b)
      .map(([, field]) => field);
    const bytes = this.fields.reduce((sum, { width }) => sum + width, 0) / 8;
    // Each PVarField's size is a nibble of the byte before the other fields.
    const offsets = Array.from({ length: dice.below(3) }, () => dice.below(bytes + 1)).sort((a, b) => a - b);
    this.inserts = offsets.map((offset) => ({ offset, type: dice.pick("RANDOM", "DELTA", "NOCHANGE") }));
    this.slots = dice.pick(1, 2, 3, 16, 40);
    this.checkBits = dice.pick(0, 7, 7, 16, 24);
  }

  get body() {
    const insertText = ({ offset, type }, index) =>
      `PVarField v${index}, $sizetext=size${index}, $maxsize=12, $starttext=${21 + offset}${index ? "+size0" : ""}, ptype=${type};`;
    return [
      `Parameter maxslots, pdefault=${this.slots}; CheckBits ${this.checkBits};`,
      IP_FIELDS,
      "PField size0, fsize=4, ptype=DELTA; PField size1, fsize=4, ptype=RANDOM;",
      ...this.fields.map(({ text }) => `${text};`),
      ...this.inserts.map(insertText),
      this.hasVariable ? "StateVar count, initvalue=5; PAction WhenSendCompressed, actiontext={count}+=3;" : "",
    ].join("\n");
  }

  valueOf(field, now) {
    const { dice } = this;
    const last = now.last.values[field.name];
    if (field.type === "RANDOM" || dice.chance(0.01)) return randomBits(dice, field.width);
    if (field.type !== "DELTA") return field.prediction?.of(now) ?? last;
    if (dice.chance(0.8)) return last + (field.prediction?.of(now) ?? 0n);
    return (
      last +
      BigInt(dice.pick(0, 1, 1, 2, 100, 127, 128, 255, 256, 32767, 32768, 65535, 65536, -1, -128, -129, -32768, -32769))
    );
  }

  newFlow() {
    const values = Object.fromEntries(this.made.map(({ name, width }) => [name, randomBits(this.dice, width)]));
    return { values, payload: 0, count: 5, inserts: this.inserts.map(() => Buffer.alloc(0)) };
  }

  /** Moves a flow on, and returns its packet. The caller keeps `flow.count`, which depends on how packets were sent. */
  next(flow) {
    const { dice } = this;
    const now = { last: { ...flow }, values: {}, payload: dice.pick(0, 1, dice.below(300)), count: flow.count };
    for (const field of this.made) now.values[field.name] = cut(this.valueOf(field, now), field.width);
    flow.values = now.values;
    flow.payload = now.payload;
    flow.inserts = flow.inserts.map((bytes) => (dice.chance(0.05) ? dice.bytes(dice.below(14)) : bytes));
    const bits = this.fields.map(({ name, width }) => now.values[name].toString(2).padStart(width, "0")).join("");
    const header = bits.match(/.{8}/g).map((byte) => Number.parseInt(byte, 2));
    for (const [index, { offset }] of [...this.inserts.entries()].reverse())
      header.splice(offset, 0, ...flow.inserts[index]);
    const sizes = ((flow.inserts[0]?.length ?? 0) << 4) | (flow.inserts[1]?.length ?? 0);
    return carrying([sizes], header, Buffer.alloc(now.payload, dice.below(256)));
  }
}
