// The members of a Format that take a header apart, compress it and rebuild it.
import { type Code, current, hex, masked, named, previous } from "./code.js";
import { settledBytes } from "./dependencies.js";
import type { Field, VarField } from "./model.js";
import { hasFlag } from "./plan.js";

const ENCODING = {
  ONEBYTE: "OneByte",
  TWOBYTE: "TwoByte",
  THREEBYTE: "ThreeByte",
  FOURBYTE: "FourByte",
  VARONETHREE: "VarOneThree",
};

function slot({ name }: VarField): string {
  return `slot_${name}`;
}

function deltaForm({ width, encoding, allowsNegatives }: Field): string {
  return `${width}, Encoding.${ENCODING[encoding]}, ${allowsNegatives}`;
}

function placing(code: Code, varField: VarField): string {
  const { varFields } = code.description;
  const { start, size, mostBytes } = varField;
  const settled = settledBytes(varFields.slice(0, varFields.indexOf(varField) + 1));
  const at = typeof start === "number" ? `${start} + Header.inserted` : code.value(start);
  return `if (!Header.place(${slot(varField)}, ${at}, ${code.value(size)}, ${mostBytes}, ${settled})) return false;`;
}

export function cutOutBody(code: Code): string[] {
  const cuts = code.description.varFields.flatMap((each) => [
    placing(code, each),
    `if (!Header.cutOut(${slot(each)})) return false;`,
  ]);
  return [...cuts, "return true;"];
}

/** Compares the NOCHANGE fields a word at a time, last first, since ports and addresses differ soonest. */
export function matchesBody({ description, plan }: Code): string[] {
  const constants = description.fields.filter(({ type }) => type === "NOCHANGE");
  const lines: string[] = [];
  for (let word = 0; word < plan.fixedBytes; word += 4) {
    const mask = Buffer.alloc(4);
    const names = new Set<string>();
    for (let bit = 0; bit < 32; bit++) {
      const at = word * 8 + bit;
      const field = constants.find(({ offset, width }) => at >= offset && at < offset + width);
      if (!field) continue;
      mask.writeUInt8(mask.readUInt8(bit >> 3) | (0x80 >> (bit & 7)), bit >> 3);
      names.add(field.name);
    }
    if (names.size === 0) continue;
    const difference = `load<u32>(DRAFT + ${word}) ^ load<u32>(last + ${word})`;
    lines.unshift(`if ((${difference}) & ${hex(mask.readUInt32LE(0), 8)}) return false; // ${[...names].join(", ")}`);
  }
  const slots = description.varFields.filter(({ type }) => type === "NOCHANGE");
  return [...lines, ...slots.map((each) => `if (!Slot.isSame(${slot(each)}, last)) return false;`), "return true;"];
}

function formula(code: Code, field: Field): string {
  return field.prediction ? code.value(field.prediction) : `${field.checksum}(${field.offset / 8})`;
}

function writeField(code: Code, field: Field): string[] {
  if (field.type === "INFERRED") {
    const fails = `${current(field)} != ${field.checksum ? formula(code, field) : masked(formula(code, field), field)}`;
    if (!field.isSentOtherwise) return [`if (${fails}) return false;`];
    return [`if (Exceptions.write(${fails})) BitWriter.write(${current(field)}, ${field.width});`];
  }
  if (field.type !== "DELTA") return [];
  const change = named("change", field);
  const fails = `!writeDelta(${change}, ${deltaForm(field)})`;
  const offStep = field.prediction && masked(`${change} - ${code.operand(field.prediction)}`, field);
  return [
    `const ${change} = ${current(field)} - ${previous(field)};`,
    `if (${offStep ? `Exceptions.write(${offStep} != 0) && ` : ""}${fails}) return false;`,
  ];
}

export function writeBody(code: Code): string[] {
  const { fields, varFields } = code.description;
  const changed = varFields.filter(hasFlag);
  return [
    ...fields
      .filter(({ type }) => type === "RANDOM")
      .map((each) => `BitWriter.write(${current(each)}, ${each.width});`),
    ...fields.flatMap((field) => writeField(code, field)),
    ...changed.map((each) => `const sent_${each.name} = Exceptions.write(!Slot.isSame(${slot(each)}, last));`),
    "Exceptions.end();",
    ...varFields
      .filter(({ type }) => type !== "NOCHANGE")
      .map((each) => `${hasFlag(each) ? `if (sent_${each.name}) ` : ""}Slot.write(${slot(each)});`),
    "return true;",
  ];
}

function readException(field: Field): string[] {
  const sent = named("sent", field);
  const read = field.type === "DELTA" ? `readDelta(${deltaForm(field)})` : `i32(BitReader.read(${field.width}))`;
  if (field.type === "DELTA" && !field.prediction) return [`const ${named("given", field)} = ${read};`];
  return [`const ${sent} = Exceptions.read();`, `const ${named("given", field)} = ${sent} ? ${read} : 0;`];
}

/** What a field is, or for a DELTA what it changed by: as it was sent, or else as predicted. */
function outcome(code: Code, field: Field): string {
  if (!hasFlag(field)) return formula(code, field);
  if (!field.prediction && !field.checksum) return named("given", field);
  return `(${named("sent", field)} ? ${named("given", field)} : ${formula(code, field)})`;
}

function rebuild(code: Code, field: Field): string {
  return `${named("set", field)}(${field.type === "DELTA" ? `${previous(field)} + ` : ""}${outcome(code, field)});`;
}

function readSlot(varField: VarField): string {
  const read = `Slot.read(${slot(varField)});`;
  const keep = `if (!Slot.isSame(${slot(varField)}, last)) return false;`;
  return varField.type === "RANDOM"
    ? read
    : hasFlag(varField)
      ? `if (sent_${varField.name}) ${read} else ${keep}`
      : keep;
}

export function readBody(code: Code): string[] {
  const { fields, varFields, rebuilt } = code.description;
  return [
    ...fields
      .filter(({ type }) => type === "RANDOM")
      .map((each) => `${named("set", each)}(BitReader.read(${each.width}));`),
    ...fields.filter(hasFlag).flatMap(readException),
    ...varFields.filter(hasFlag).map((each) => `const sent_${each.name} = Exceptions.read();`),
    ...rebuilt.beforeLayout.map((field) => rebuild(code, field)),
    ...varFields.flatMap((each) => [placing(code, each), readSlot(each)]),
    "if (Reader.failed) return false;",
    "Header.findPayload();",
    ...rebuilt.afterLayout.map((field) => rebuild(code, field)),
    "Header.join();",
    ...fields
      .filter(({ checksum }) => checksum)
      .map((each) => `storeChecksum(${each.offset / 8}, ${outcome(code, each)});`),
    "return true;",
  ];
}
