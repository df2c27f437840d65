// Writes the AssemblyScript that takes the place of assembly/compress/described/table.ts: a Format class
// for each description, and their rows in the scheme table.
import { accessors, Code, current, hex, literal, masked, previous } from "./code.js";
import { cutOutBody, matchesBody, readBody, writeBody } from "./emit-header.js";
import { type Description, type Event, needsFlow, termsOf, type Value, type Variable, WORD_BITS } from "./model.js";
import { planOf } from "./plan.js";

const PRELUDE = `// Written by thinlink from header descriptions. The build reads it as assembly/compress/described/table.ts.
import { SchemeCounter } from "../../abi";
import { load8, load16, load32, store8, store16, store32 } from "../../base/bytes";
import { Reader, Writer } from "../../base/cursor";
import { Row } from "../schemes";
import { divide, divideUnsigned, remainder, remainderUnsigned, shiftRight, shiftRightUnsigned } from "./arithmetic";
import { BitReader, BitWriter, loadBits, storeBits } from "./bits";
import { ipChecksum, storeChecksum, transportChecksum } from "./checksums";
import { Context, channelOf, tally } from "./context";
import { Encoding, Exceptions, readDelta, writeDelta } from "./exceptions";
import { DRAFT, Header, Slot } from "./header";
import { DescribedScheme } from "./scheme";

export { describedContext } from "./compressor";
export { describedCounter } from "./context";
`;

const FLOW = "context: Context, last: usize";

function indented(lines: string[]): string[] {
  return lines.map((line) => (line === "" ? "" : `  ${line}`));
}

function method(doc: string, head: string, body: string[]): string[] {
  return ["", `/** ${doc} */`, ...(body.length === 0 ? [`${head} {}`] : [`${head} {`, ...indented(body), "}"])];
}

function anyOf(code: Code, rules: Value[]): string[] {
  return [...rules.map((rule) => `if (${code.condition(rule)}) return true;`), "return false;"];
}

function resets(code: Code, variables: Variable[]): string[] {
  return [
    ...variables.map((variable) => `context.setWord(${code.variable(variable)}, ${literal(variable.initial)});`),
    ...code.plan.stepped.map((field) => `context.setWord(${code.stepWord(field)}, 0);`),
  ];
}

/** The decompressor runs only those on variables that it needs. */
function actions(code: Code, event: Event): string[] {
  return code.description.actions
    .filter((action) => action.event === event)
    .map(({ assignment }) => {
      if (!assignment) return "if (Header.isOutgoing) tally(INDEX, SchemeCounter.DebugMessages);";
      const { variable, value } = assignment;
      const statement = `context.setWord(${code.variable(variable)}, ${code.value(value)});`;
      return variable.isShared ? statement : `if (Header.isOutgoing) ${statement}`;
    });
}

function passesByFlow({ passRules, actions }: Description): boolean {
  const assigns = actions.some(({ event, assignment }) => event === "WhenSendAsIP" && assignment);
  return assigns || passRules.flatMap(termsOf).some(needsFlow);
}

function ruleMethods(code: Code): string[] {
  const { variables, passRules, referenceRules } = code.description;
  const shared = variables.filter(({ isShared }) => isShared);
  const steps = code.plan.stepped.map(
    (field) => `context.setWord(${code.stepWord(field)}, ${masked(`${current(field)} - ${previous(field)}`, field)});`,
  );
  return [
    ...method("Starts a flow.", "initialize(context: Context): void", resets(code, variables)),
    ...method("The SendAsIP rules.", `passes(${FLOW}): bool`, anyOf(code, passRules)),
    ...method("The SendReference rules.", `wantsReference(${FLOW}): bool`, anyOf(code, referenceRules)),
    ...method("The WhenSendAsIP actions.", `afterPassing(${FLOW}): void`, actions(code, "WhenSendAsIP")),
    ...method("Puts both ends in one state, and runs the WhenSendReference actions.", `afterReference(${FLOW}): void`, [
      ...resets(code, shared),
      ...actions(code, "WhenSendReference"),
    ]),
    ...method("The WhenSendCompressed actions.", `afterCompressed(${FLOW}): void`, [
      ...actions(code, "WhenSendCompressed"),
      ...steps,
    ]),
  ];
}

function parameterMethods({ parameters }: Description): string[] {
  const offered = (index: number): string => {
    const offset = parameters.slice(0, index).reduce((sum, { bytes }) => sum + bytes, 0);
    return `loadBits(data, ${offset * 8}, ${(parameters[index]?.bytes ?? 0) * 8})`;
  };
  const writes = parameters.flatMap(({ name, bytes, value }) =>
    Array.from({ length: bytes }, (_, at) => `Writer.write8(${(value >> (8 * (bytes - 1 - at))) & 0xff}); // ${name}`),
  );
  const checks = parameters.map(
    ({ name, lowest, highest }, index) =>
      `if (${offered(index)} - ${lowest} > ${highest - lowest}) return false; // ${name}`,
  );
  const keep = (texts: string[]): string[] =>
    texts.map((text, index) => `channelOf(INDEX).setParameter(${index}, ${text});`);
  const own = keep(parameters.map(({ value }) => `${value}`));
  const peers = keep(parameters.map((_, index) => offered(index)));
  return [
    ...method("Ends our IPCP option.", "writeParameters(): void", writes),
    ...method("Whether the peer's are in range.", "allowsParameters(data: usize): bool", [...checks, "return true;"]),
    ...method("The compressor works with the peer's.", "acceptParameters(data: usize): void", peers),
    ...method("Without negotiation, the peer's are our own.", "assumeParameters(): void", own),
  ];
}

function getters({ description, plan }: Code): string[] {
  const members = {
    index: "INDEX",
    compressedId: hex(description.compressedId, 4),
    referenceId: hex(description.referenceId, 4),
    fingerprint: hex(plan.fingerprint, 8),
    parameterBytes: plan.parameterBytes,
    slots: description.slots.value,
    fewestSlots: description.slots.lowest,
    contexts: "CONTEXTS",
    contextBytes: "CONTEXT_BYTES",
    words: description.variables.length + plan.stepped.length,
    fixedBytes: plan.fixedBytes,
    imageBytes: plan.imageBytes,
    leadBits: plan.flagBits + plan.contextBits + plan.sequenceBits,
    contextBits: plan.contextBits,
    sequenceBits: plan.sequenceBits,
    checkBits: plan.checkBits,
    passesByFlow: passesByFlow(description),
    requestsReferences: description.requestsReferences,
  };
  return Object.entries(members).map(
    ([name, value]) => `@inline get ${name}(): ${typeof value === "boolean" ? "bool" : "u32"} { return ${value}; }`,
  );
}

function declarations(code: Code, index: number): string[] {
  const { fields, variables, parameters, slots } = code.description;
  const { stepped, slotOffsets, imageBytes } = code.plan;
  const words = [...variables.map((each) => code.variable(each)), ...stepped.map((each) => code.stepWord(each))];
  return [
    `const INDEX: u32 = ${index};`,
    `const CONTEXT_BYTES: u32 = offsetof<Context>() + ${words.length * 4 + imageBytes};`,
    `const CONTEXTS: usize = memory.data(${2 * slots.value + Number(passesByFlow(code.description))} * CONTEXT_BYTES, 4);`,
    ...words.map((name, at) => `const ${name}: u32 = ${at};`),
    ...[...slotOffsets].map(([{ name }, offset]) => `const slot_${name}: usize = ${offset};`),
    "",
    ...fields.filter(({ width }) => width <= WORD_BITS).flatMap(accessors),
    ...parameters.map(
      ({ name, value }, at) =>
        `@inline function parameter_${name}(): i32 { return Header.isOutgoing ? channelOf(INDEX).parameter(${at}) : ${value}; }`,
    ),
  ];
}

function emitScheme(description: Description, index: number): string {
  const code = new Code(description, planOf(description));
  const members = [
    ...getters(code),
    ...method("Moves each PVarField from the packet to its slot.", "cutOut(): bool", cutOutBody(code)),
    ...method("Whether the draft belongs to the flow of this header.", "matches(last: usize): bool", matchesBody(code)),
    ...method("Compresses the draft; false if a field needs a reference.", `write(${FLOW}): bool`, writeBody(code)),
    ...method("Rebuilds a header before its payload; false if it is malformed.", `read(${FLOW}): bool`, readBody(code)),
    ...ruleMethods(code),
    ...parameterMethods(description),
  ];
  const body = [...declarations(code, index), "", "@unmanaged", "export class Format {", ...indented(members), "}"];
  return [`/** class ${description.name} */`, `namespace Scheme${index} {`, ...indented(body), "}", ""].join("\n");
}

export function emitTable(descriptions: readonly Description[]): string {
  const rows = descriptions.map((_, index) => `Row<DescribedScheme<Scheme${index}.Format>, `).join("");
  const table = `export type WithDescribed<Rest> = ${rows}Rest${">".repeat(descriptions.length)};\n`;
  return [PRELUDE, ...descriptions.map(emitScheme), table].join("\n");
}
