// Turns a class's statements into a Description, or names the first mistake.
import { choice, choiceOf, required, whole } from "./attributes.js";
import { orderFields } from "./dependencies.js";
import { declareField, defineVarField, predictField } from "./fields.js";
import {
  type Action,
  type Description,
  EVENTS,
  type Field,
  fixedBits,
  LIMITS,
  type Parameter,
  type Value,
  type Variable,
} from "./model.js";
import { mistake, placeText } from "./source.js";
import type { Class, Keyword, Statement } from "./statements.js";
import { numberOf, unexpected } from "./tokens.js";
import { findVariable, RESERVED, resolve, type Scope } from "./values.js";

const SLOTS = "maxslots";
/** Section 3 of the paper. */
const DEFAULT_SLOTS: Parameter = { name: SLOTS, bytes: 1, lowest: 1, highest: 16, value: 16 };
const DEFAULT_CHECK_BITS = 7;
const MOST_CHECK_BITS = 24;
const UNSIGNED_TYPES = ["unsigned", "u_int", "u_long"];

/** Protocol numbers that PPP reserves or that thinlink uses itself, as ranges. Version 1 never adds to them. */
const TAKEN = [
  [0x0001, 0x007f],
  [0x00cf, 0x00cf],
  [0x00fb, 0x00ff],
  [0x0281, 0x0283],
  [0x2063, 0x2069],
] as const;

export function protocolProblem(id: number): string | undefined {
  // RFC 1661 section 2.
  if (id >= 0x8000 || (id & 0x101) !== 1)
    return "a PPP protocol number below 0x8000, with an odd low and an even high byte";
  if (TAKEN.some(([first, last]) => id >= first && id <= last)) return "a protocol number that is free";
  return undefined;
}

function protocolOf({ subject }: Statement): number {
  const problem = protocolProblem(numberOf(subject));
  if (problem) throw unexpected(subject, `${problem}, such as an odd one from 0x0081 to 0x00b9`);
  return numberOf(subject);
}

function parameterOf(statement: Statement): Parameter {
  const name = statement.subject.text;
  const bytes = whole(statement, "size", 1, 4, 1);
  const least = name === SLOTS ? 1 : 0;
  const most = name === SLOTS ? LIMITS.slots : Math.min(256 ** bytes, 2 ** 31) - 1;
  const lowest = whole(statement, "pmin", least, most, least);
  const highest = whole(statement, "pmax", lowest, most, most);
  const value = whole(statement, "pdefault", lowest, highest);
  // The context's number takes the bits that pmax needs.
  return { name, bytes, lowest, highest: name === SLOTS && !statement.attributes.has("pmax") ? value : highest, value };
}

function variableOf(statement: Statement): Variable {
  return {
    name: statement.subject.text,
    isUnsigned: UNSIGNED_TYPES.includes(choice(statement, "type", ["int", "long", ...UNSIGNED_TYPES], "int")),
    initial: whole(statement, "initvalue", -(2 ** 31), 2 ** 32 - 1, 0) | 0,
    isShared: false,
  };
}

function actionOf(statement: Statement, scope: Scope): Action {
  const event = choiceOf(statement.subject, EVENTS);
  const { start, value: action } = required(statement, "actiontext");
  const [target, value] = action.operands;
  if (!target || !value) return { event, place: start.place };
  const assignment = { variable: findVariable(target.token, scope), value: resolve(value, scope) };
  return { event, place: start.place, assignment };
}

class Statements {
  constructor(private readonly source: Class) {}

  /** Those with one of these keywords, of which there may be `most`. */
  all(most: number, ...keywords: Keyword[]): Statement[] {
    const found = this.source.statements.filter(({ keyword }) => keywords.includes(keyword));
    const excess = found[most];
    if (excess) throw mistake(excess.token.place, `expected at most ${most} ${keywords.join(" and ")} in a class`);
    return found;
  }

  first(keyword: Keyword, most: number, example: string): Statement {
    const [statement] = this.all(most, keyword);
    if (statement) return statement;
    throw mistake(this.source.name.place, `expected "${keyword} ${example};" in class ${this.source.name.text}`);
  }

  /** Fields and parameters share their names; variables, being in braces, have their own. */
  checkNames(...keywords: Keyword[]): void {
    const seen = new Map<string, Statement>();
    for (const statement of this.all(Infinity, ...keywords)) {
      const { text, place } = statement.subject;
      const earlier = seen.get(text)?.subject.place;
      if (earlier) throw mistake(place, `expected a new name, but ${text} is declared at ${placeText(earlier)}`);
      if (statement.keyword !== "StateVar" && RESERVED.includes(text)) {
        throw mistake(place, `expected a name of your own, but [${text}] is built in`);
      }
      seen.set(text, statement);
    }
  }
}

function headerOf(statements: Statements, scope: Scope): Description["varFields"] {
  statements.first("PField", LIMITS.fields, "name, fsize=8, ptype=NOCHANGE");
  statements.all(LIMITS.varFields, "PVarField");
  const declared: [Statement, Field][] = [];
  const placed: [Statement, number][] = [];
  let varBytes = 0;
  for (const statement of statements.all(Infinity, "PField", "PVarField")) {
    if (statement.keyword === "PField") {
      scope.fields.push(...declareField(statement, fixedBits(scope.fields)));
      declared.push([statement, scope.fields.at(-1) as Field]);
    } else {
      placed.push([statement, fixedBits(scope.fields)]);
      varBytes += whole(statement, "maxsize", 1, LIMITS.headerBytes);
    }
    if (fixedBits(scope.fields) / 8 + varBytes > LIMITS.headerBytes) {
      throw mistake(
        statement.subject.place,
        `expected a header of at most ${LIMITS.headerBytes} bytes, with each maxsize`,
      );
    }
  }
  const bits = fixedBits(scope.fields);
  if (bits % 8 !== 0) {
    const { place } = scope.fields.at(-1) as Field;
    throw mistake(place, `expected the PFields to end on a byte, but they have ${bits} bits: ${8 - (bits % 8)} short`);
  }
  for (const [statement, field] of declared) predictField(statement, field, scope);
  return placed.map(([statement, offset], index) => defineVarField(statement, offset, index === 0, scope));
}

function checkBitsOf([statement]: Statement[]): number {
  if (!statement) return DEFAULT_CHECK_BITS;
  if (numberOf(statement.subject) <= MOST_CHECK_BITS) return numberOf(statement.subject);
  throw unexpected(statement.subject, `CheckBits from 0 to ${MOST_CHECK_BITS}`);
}

function requestsReferences(flags: Statement[]): boolean {
  const settings = flags.map((flag) => [
    choiceOf(flag.subject, ["RequestReferences", "DetailedDebugMessages"]),
    choice(flag, "status", ["on", "off"]),
  ]);
  return Object.fromEntries(settings).RequestReferences !== "off";
}

export function check(source: Class): Description {
  const statements = new Statements(source);
  statements.checkNames("PField", "PVarField", "Parameter");
  statements.checkNames("StateVar");
  const hasSlots = statements.all(Infinity, "Parameter").some(({ subject }) => subject.text === SLOTS);
  const parameters = statements.all(LIMITS.parameters + Number(hasSlots), "Parameter").map(parameterOf);
  const scope: Scope = {
    fields: [],
    variables: statements.all(LIMITS.variables, "StateVar").map(variableOf),
    parameters: parameters.filter(({ name }) => name !== SLOTS),
  };
  const varFields = headerOf(statements, scope);
  statements.all(LIMITS.rules, "PRule", "PAction");
  const rules = (kind: string): Value[] =>
    statements
      .all(Infinity, "PRule")
      .filter(({ subject }) => choiceOf(subject, ["SendAsIP", "SendReference"]) === kind)
      .map((rule) => resolve(required(rule, "ruletext").value, scope));
  const behaviour = {
    passRules: rules("SendAsIP"),
    referenceRules: rules("SendReference"),
    actions: statements.all(Infinity, "PAction").map((action) => actionOf(action, scope)),
  };
  const compressed = statements.first("Compressed_ID", 1, "0x0081");
  const reference = statements.first("UnCompressed_ID", 1, "0x0083");
  const niceName = statements.all(1, "NiceName")[0]?.subject.text ?? source.name.text;
  const description: Description = {
    name: source.name.text,
    niceName: niceName.replace(/^"|"$/g, "").replace(/[\p{C}\s]+/gu, " "),
    place: source.name.place,
    compressedId: protocolOf(compressed),
    referenceId: protocolOf(reference),
    idPlaces: [compressed.subject.place, reference.subject.place],
    slots: parameters.find(({ name }) => name === SLOTS) ?? DEFAULT_SLOTS,
    fixesSlots: hasSlots,
    checkBits: checkBitsOf(statements.all(1, "CheckBits")),
    requestsReferences: requestsReferences(statements.all(Infinity, "PFlag")),
    ...scope,
    varFields,
    ...behaviour,
    rebuilt: { beforeLayout: [], afterLayout: [] },
  };
  return { ...description, rebuilt: orderFields(description) };
}
