// Writes the C view of the core's interface: enums, and the calls that only pass numbers.
import type { Abi, Enum, Export } from "./read.js";

const COMMENT_WIDTH = 96;
const PER_PACKET = ["tick", "outputProtocol", "outputPath", "status"];

export function snakeCase(name: string): string {
  return name.replace(/([a-z0-9])([A-Z])/g, "$1_$2").toLowerCase();
}

export function constantName(enumName: string, member: string): string {
  return `TL_${enumName === "Result" ? "" : `${snakeCase(enumName)}_`}${snakeCase(member)}`.toUpperCase();
}

function comment(doc: string, indent: string): string {
  const text = doc.replace(/`(\w+)`/g, (_, name: string) => `tl_${snakeCase(name)}`);
  const lines = text.match(new RegExp(`\\S.{0,${COMMENT_WIDTH - indent.length - 4}}(?=\\s|$)`, "g")) ?? [];
  return `${indent}/* ${lines.join(`\n${indent} * `)} */\n`;
}

/** Each type is a plain integer, since the size of an enum differs between compilers. */
function enumText({ name, doc, members }: Enum): string {
  const lines = members.map(
    (member) => `${comment(member.doc, "  ")}  ${constantName(name, member.name)} = ${member.value}`,
  );
  return `${comment(doc, "")}typedef int32_t tl_${snakeCase(name)};\nenum {\n${lines.join(",\n")}\n};\n`;
}

function cType(type: string): string {
  return /^[A-Z]/.test(type) ? `tl_${snakeCase(type)}` : type === "i32" ? "int32_t" : "uint32_t";
}

/** A call may not share its name with a type, so `tl_status` reads with `tl_read_status`. */
export function functionName(abi: Abi, { name, returns }: Export): string {
  const clashes = abi.enums.some((each) => snakeCase(each.name) === snakeCase(name));
  return `tl_${clashes ? (returns === "Result" ? "raise_" : "read_") : ""}${snakeCase(name)}`;
}

function signature(abi: Abi, call: Export): string {
  const list = call.parameters.map((parameter) => `, ${cType(parameter.type)} ${snakeCase(parameter.name)}`);
  return `${cType(call.returns)} ${functionName(abi, call)}(tl_link *link${list.join("")})`;
}

function plainCalls(abi: Abi): Export[] {
  return abi.exports.filter((call) => !call.isWrapped);
}

export function cEnums(abi: Abi): string {
  return abi.enums.map(enumText).join("\n");
}

export function cDeclarations(abi: Abi): string {
  return plainCalls(abi)
    .map((call) => `${comment(call.doc, "")}${signature(abi, call)};\n`)
    .join("\n");
}

export function cDefinitions(abi: Abi): string {
  const definition = (call: Export): string => {
    const list = call.parameters.map((parameter) => `, (u32)${snakeCase(parameter.name)}`).join("");
    const onTrap = call.returns === "Result" ? "TL_TRAPPED" : "0";
    return `${PER_PACKET.includes(call.name) ? "" : "COLD "}${signature(abi, call)} {\n  ENTER(link, ${onTrap});\n  return (${cType(call.returns)})w2c_core_${call.name}(link${list});\n}\n`;
  };
  return plainCalls(abi).map(definition).join("\n");
}

/** For WAMR: the table of exports, and for each a function with the name that wasm2c would give it. */
export function wamrCalls({ exports }: Abi): string {
  const rows = exports.map(({ name, parameters }) => `  {"${name}", ${parameters.length}},\n`);
  const stubs = exports.map(({ name, parameters }, index) => {
    const words = parameters.map((parameter) => snakeCase(parameter.name));
    return [
      `static u32 w2c_core_${name}(tl_link *link${words.map((word) => `, u32 ${word}`).join("")}) {`,
      `  u32 words[] = {${words.join(", ") || "0"}};`,
      `  return call(link, ${index}, ${words.length}, words);`,
      "}\n",
    ].join("\n");
  });
  return [
    `static const struct { const char *name; u32 parameters; } EXPORTS[] = {\n${rows.join("")}};\n`,
    ...stubs,
  ].join("\n");
}
