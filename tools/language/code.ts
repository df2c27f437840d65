// Writes AssemblyScript for fields and expressions. Only checked names and numbers reach the output.
import { type Description, type Field, type Value, type Variable, WORD_BITS } from "./model.js";
import type { Plan } from "./plan.js";
import { COMPARISONS, LOGICAL, worksUnsigned } from "./values.js";

const HELPERS: Record<string, string> = { "/": "divide", "%": "remainder", ">>": "shiftRight" };
const BUILT_IN = {
  length: "Header.length",
  payloadLength: "Header.payloadLength",
  lastPayloadLength: "context.lastPayloadLength",
  curTime: "context.age",
};

export function hex(value: number, digits: number = 1): string {
  return `0x${(value >>> 0).toString(16).padStart(digits, "0")}`;
}

export function literal(value: number): string {
  if (value >= 0 && value < 2 ** 31) return value > 4095 ? hex(value) : `${value}`;
  return value < 0 && value > -4096 ? `(${value})` : `i32(${hex(value)})`;
}

/** A name of the output for something of a field's. The underscore keeps it apart from all others. */
export function named(prefix: string, { name, part }: Field): string {
  return `${prefix}${part || ""}_${name}`;
}

export function current(field: Field): string {
  return `${named("get", field)}(DRAFT)`;
}

export function previous(field: Field): string {
  return `${named("get", field)}(last)`;
}

/** Cuts a value to a field's width. */
export function masked(text: string, { width }: Field): string {
  return width === WORD_BITS ? `(${text})` : `((${text}) & ${hex(2 ** width - 1)})`;
}

/** A field's getter, which reads any image, and its setter, which writes the draft. */
export function accessors(field: Field): string[] {
  const { offset, width } = field;
  const byte = Math.floor(offset / 8);
  const unit = [8, 16, 32].find((bits) => (offset % 8) + width <= bits);
  const shift = (unit ?? 0) - (offset % 8) - width;
  let get = `loadBits(image, ${offset}, ${width})`;
  let set = `storeBits(DRAFT, ${offset}, ${width}, value)`;
  if (unit === width) {
    get = `load${unit}(image + ${byte})`;
    set = `store${unit}(DRAFT + ${byte}, value)`;
  } else if (unit === 8 || unit === 16) {
    const mask = hex((2 ** width - 1) * 2 ** shift);
    get = `(load${unit}(image + ${byte}) & ${mask}) >> ${shift}`;
    set = `store${unit}(DRAFT + ${byte}, (load${unit}(DRAFT + ${byte}) & ~${mask}) | ((value << ${shift}) & ${mask}))`;
  }
  const getter = `@inline function ${named("get", field)}(image: usize): i32 { return ${get}; }`;
  const setter = `@inline function ${named("set", field)}(value: i32): void { ${set}; }`;
  return field.type === "NOCHANGE" || field.checksum ? [getter] : [getter, setter];
}

/** Expressions of one description. They may use `context`, and `last`, the image of its last header. */
export class Code {
  constructor(
    readonly description: Description,
    readonly plan: Plan,
  ) {}

  variable({ name }: Variable): string {
    return `word_${name}`;
  }

  stepWord(field: Field): string {
    return named("stepWord", field);
  }

  /** An i32 that can stand as an operand. */
  operand(value: Value): string {
    const needsBrackets = value.kind === "operation" && !this.isCondition(value) && !HELPERS[value.operator];
    return needsBrackets ? `(${this.value(value)})` : this.value(value);
  }

  /** An i32. */
  value(value: Value): string {
    if (this.isCondition(value)) return `i32(${this.condition(value)})`;
    switch (value.kind) {
      case "number":
        return literal(value.value);
      case "builtIn":
        return BUILT_IN[value.name];
      case "variable":
        return `context.word(${this.variable(value.variable)})`;
      case "parameter":
        return `parameter_${value.parameter.name}()`;
      case "operation":
        return this.arithmetic(value.operator, value.operands);
      case "lastStep":
        return `context.word(${this.stepWord(value.field)})`;
      default:
        return value.kind === "field" ? current(value.field) : previous(value.field);
    }
  }

  /** A bool. */
  condition(value: Value): string {
    if (value.kind === "changed") return `${current(value.field)} != ${previous(value.field)}`;
    if (value.kind !== "operation" || !this.isCondition(value)) return `${this.operand(value)} != 0`;
    const { operator, operands } = value;
    const [left, right] = operands as [Value, Value];
    if (operator === "!") return `!(${this.condition(left)})`;
    if (LOGICAL.includes(operator)) return `(${this.condition(left)}) ${operator} (${this.condition(right)})`;
    // AssemblyScript gives a number the type of its surroundings, so each side states its own.
    const type = operator.match(/[<>]/) && worksUnsigned(operator, operands) ? "u32" : "i32";
    const side = (each: Value): string =>
      type === "i32" && each.kind !== "operation" && (each.kind !== "number" || each === right)
        ? this.value(each)
        : `${type}(${this.value(each)})`;
    return `${side(left)} ${operator} ${side(right)}`;
  }

  private isCondition(value: Value): boolean {
    if (value.kind !== "operation") return value.kind === "changed";
    return COMPARISONS.includes(value.operator) || LOGICAL.includes(value.operator);
  }

  private arithmetic(operator: string, operands: Value[]): string {
    const [first, second, third] = operands as [Value, Value | undefined, Value | undefined];
    if (!second) return `${operator}${this.operand(first)}`;
    if (third) return `(${this.condition(first)}) ? ${this.operand(second)} : ${this.operand(third)}`;
    const helper = HELPERS[operator];
    if (!helper) return `${this.operand(first)} ${operator} ${this.operand(second)}`;
    return `${helper}${worksUnsigned(operator, operands) ? "Unsigned" : ""}(${this.value(first)}, ${this.value(second)})`;
  }
}
