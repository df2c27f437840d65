// PField and PVarField (section 4.1 and appendix A of the paper).
import { choice, required, whole } from "./attributes.js";
import { CHECKSUMS, ENCODINGS, type Field, fixedBits, LIMITS, type VarField, WORD_BITS } from "./model.js";
import { mistake } from "./source.js";
import type { Statement } from "./statements.js";
import { constant, operation, resolve, type Scope } from "./values.js";

const TYPES = ["NOCHANGE", "DELTA", "INFERRED", "RANDOM"] as const;
const ONLY_FOR: Record<string, Field["type"]> = {
  formula: "INFERRED",
  checkformula: "INFERRED",
  otherwise: "INFERRED",
  encoding: "DELTA",
  negatives: "DELTA",
  step: "DELTA",
};

/** The last part has the low 32 bits, which are all that a delta or a formula can give. */
function partsOf(field: Field): Field[] {
  if (field.width <= WORD_BITS || field.type === "NOCHANGE") return [field];
  const count = Math.ceil(field.width / WORD_BITS);
  const end = field.offset + field.width;
  return Array.from({ length: count }, (_, index): Field => {
    const offset = Math.max(field.offset, end - (count - index) * WORD_BITS);
    const part = { ...field, part: index + 1, offset, width: end - (count - index - 1) * WORD_BITS - offset };
    if (index === count - 1 || field.type === "RANDOM") return part;
    return field.type === "DELTA" ? { ...part, type: "NOCHANGE" } : { ...part, prediction: constant(field.place, 0) };
  });
}

/** All but the formula and the step, which may name later fields. */
export function declareField(statement: Statement, offset: number): Field[] {
  const type = choice(statement, "ptype", TYPES);
  for (const [key, { name }] of statement.attributes) {
    const owner = ONLY_FOR[key];
    if (owner && owner !== type) throw mistake(name.place, `expected ${key} only with ptype=${owner}, not ${type}`);
  }
  // Every formula is checked before its field is left out, whatever this says.
  choice(statement, "checkformula", ["true", "false"], "true");
  return partsOf({
    name: statement.subject.text,
    place: statement.subject.place,
    part: 0,
    offset,
    width: whole(statement, "fsize", 1, LIMITS.headerBytes * 8),
    type,
    encoding: choice(statement, "encoding", ENCODINGS, "VARONETHREE"),
    allowsNegatives: choice(statement, "negatives", ["ALLOWED", "DISALLOWED"], "ALLOWED") === "ALLOWED",
    isSentOtherwise: choice(statement, "otherwise", ["SendReference", "SendField"], "SendReference") === "SendField",
  });
}

export function predictField(statement: Statement, field: Field, scope: Scope): void {
  const given = field.type === "INFERRED" ? required(statement, "formula") : statement.attributes.get("step");
  if (!given) return;
  const { kind, token } = given.value;
  const checksum = CHECKSUMS.find((each) => field.type === "INFERRED" && kind === "name" && each === token.text);
  if (!checksum) {
    field.prediction = resolve(given.value, scope);
  } else if (field.width !== 16 || field.offset % 8 !== 0) {
    throw mistake(token.place, `expected [${checksum}] in a field of 16 bits that starts on a byte`);
  } else if (scope.fields.some((other) => other.checksum === checksum)) {
    throw mistake(token.place, `expected [${checksum}] in only one field`);
  } else {
    field.checksum = checksum;
  }
}

/** `offset` is the bits of the fields that are declared before it. */
export function defineVarField(statement: Statement, offset: number, isFirst: boolean, scope: Scope): VarField {
  const { place, text: name } = statement.subject;
  const rule = statement.attributes.get("ruletext");
  const given = statement.attributes.get("starttext");
  const size = resolve(required(statement, "sizetext").value, scope);
  const start = given ? resolve(given.value, scope) : offset / 8;
  const fixedBytes = fixedBits(scope.fields) / 8;
  if (!given && offset % 8 !== 0) throw mistake(place, `expected ${name} to start on a byte, not at bit ${offset}`);
  if (given && isFirst && typeof start !== "number" && start.kind === "number" && start.value >>> 0 > fixedBytes) {
    throw mistake(given.start.place, `expected starttext from 0 to ${fixedBytes}, where the PFields end`);
  }
  return {
    name,
    place,
    type: choice(statement, "ptype", ["RANDOM", "DELTA", "NOCHANGE"], "RANDOM"),
    size: rule ? operation(place, "?", [resolve(rule.value, scope), size, constant(place, 0)]) : size,
    start,
    mostBytes: whole(statement, "maxsize", 1, LIMITS.headerBytes),
  };
}
