// Gives an expression its meaning: looks its names up, finds its type, and works out what is constant.
import type { Expression } from "./expressions.js";
import {
  BUILT_INS,
  CHECKSUMS,
  type Field,
  type FieldView,
  type Parameter,
  type Value,
  type Variable,
  WORD_BITS,
} from "./model.js";
import { mistake, oneOf, type Place } from "./source.js";
import { numberOf, type Token, unexpected } from "./tokens.js";

export interface Scope {
  fields: Field[];
  variables: Variable[];
  parameters: Parameter[];
}

export const EMPTY_SCOPE: Scope = { fields: [], variables: [], parameters: [] };
const TICKS_PER_SECOND = 1000;
export const RESERVED: readonly string[] = [...BUILT_INS, ...CHECKSUMS, "ticksPerSecond"];
export const COMPARISONS: readonly string[] = ["==", "!=", "<", "<=", ">", ">="];
export const LOGICAL: readonly string[] = ["!", "&&", "||"];

/** On numbers that have been converted to the operation's type. The result is cut to 32 bits afterwards. */
const BINARY: Record<string, (a: number, b: number) => number | boolean> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": Math.imul,
  "/": (a, b) => (b === 0 ? 0 : Math.trunc(a / b)),
  "%": (a, b) => (b === 0 ? 0 : a % b),
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => (a < 0 ? a >> b : a >>> b),
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  "&&": (a, b) => a !== 0 && b !== 0,
  "||": (a, b) => a !== 0 || b !== 0,
};

export function constant(place: Place, value: number, isUnsigned: boolean = value >= 2 ** 31): Value {
  return { kind: "number", place, isUnsigned, value: isUnsigned ? value >>> 0 : value | 0 };
}

/** C's usual arithmetic conversions: whether an operator works on unsigned numbers. */
export function worksUnsigned(operator: string, operands: Value[]): boolean {
  const isShift = operator === "<<" || operator === ">>";
  return (isShift ? operands.slice(0, 1) : operands.slice(operator === "?" ? 1 : 0)).some((each) => each.isUnsigned);
}

function fold(operator: string, [a = 0, b, c]: number[]): number {
  if (c !== undefined) return a !== 0 ? (b ?? 0) : c;
  if (b !== undefined) return Number(BINARY[operator]?.(a, b));
  return operator === "-" ? -a : operator === "~" ? ~a : Number(a === 0);
}

export function operation(place: Place, operator: string, operands: Value[]): Value {
  if (operator === "+" && operands.length === 1) return operands[0] as Value;
  const unsigned = worksUnsigned(operator, operands);
  const isUnsigned = unsigned && !COMPARISONS.includes(operator) && !LOGICAL.includes(operator);
  const numbers = operands.flatMap((each) =>
    each.kind !== "number" ? [] : unsigned ? each.value >>> 0 : each.value | 0,
  );
  if (numbers.length === operands.length) return constant(place, fold(operator, numbers), isUnsigned);
  return { kind: "operation", place, isUnsigned, operator, operands };
}

function notFound(token: Token, expected: string, scope: Scope): Error {
  const names = [...RESERVED, ...[...scope.fields, ...scope.parameters].map(({ name }) => name)];
  const spellings = [...names, ...scope.variables.map(({ name }) => `{${name}}`)];
  const near = spellings.find((each) => each.replace(/[{}]/g, "").toLowerCase() === token.text.toLowerCase());
  return mistake(token.place, `expected ${expected}, found "${token.text}"${near ? `; did you mean ${near}?` : ""}`);
}

function fieldValue(kind: FieldView, token: Token, scope: Scope): Value {
  const field = scope.fields.find(({ name }) => name === token.text);
  if (!field) throw notFound(token, "the name of a PField", scope);
  if (field.part > 0 || field.width > WORD_BITS) throw unexpected(token, `a field of at most ${WORD_BITS} bits`);
  if (kind === "lastStep" && field.type !== "DELTA") throw unexpected(token, "a DELTA field");
  return { kind, place: token.place, isUnsigned: kind !== "changed" && field.width === WORD_BITS, field };
}

function namedValue(token: Token, scope: Scope): Value {
  const { place, text } = token;
  if (text === "ticksPerSecond") return constant(place, TICKS_PER_SECOND);
  if (scope === EMPTY_SCOPE) throw unexpected(token, "a number");
  if (scope.fields.some(({ name }) => name === text)) return fieldValue("field", token, scope);
  const parameter = scope.parameters.find(({ name }) => name === text);
  if (parameter) return { kind: "parameter", place, isUnsigned: false, parameter };
  const name = BUILT_INS.find((each) => each === text);
  if (name) return { kind: "builtIn", place, isUnsigned: false, name };
  if (text === "maxslots") throw unexpected(token, "a Parameter other than maxslots, which only sizes the tables");
  if (CHECKSUMS.some((each) => each === text)) {
    throw mistake(place, `expected [${text}] only as the whole formula of an INFERRED field`);
  }
  throw notFound(token, `the name of a PField or Parameter, or ${oneOf([...BUILT_INS, "ticksPerSecond"])}`, scope);
}

export function findVariable(token: Token, scope: Scope): Variable {
  const variable = scope.variables.find(({ name }) => name === token.text);
  if (!variable) throw notFound(token, scope === EMPTY_SCOPE ? "a number" : "the name of a StateVar", scope);
  return variable;
}

export function resolve({ kind, token, operands }: Expression, scope: Scope): Value {
  if (kind === "number") return constant(token.place, numberOf(token));
  if (kind === "name") return namedValue(token, scope);
  if (kind === "variable") {
    const variable = findVariable(token, scope);
    return { kind, place: token.place, isUnsigned: variable.isUnsigned, variable };
  }
  if (kind !== "operation") return fieldValue(kind, token, scope);
  const values = operands.map((operand) => resolve(operand, scope));
  return operation(token.place, token.text, values);
}
