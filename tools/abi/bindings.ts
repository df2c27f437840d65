// Writes the host's view of the core's interface.
import type { Abi, Enum, Export } from "./read.js";

function enumText({ name, doc, members }: Enum): string {
  const lines = members.map((member) => `  /** ${member.doc} */\n  ${member.name} = ${member.value},\n`);
  const docs = members.map((member) => `  [${name}.${member.name}]: ${JSON.stringify(member.doc)},\n`);
  return `/** ${doc} */\nexport enum ${name} {\n${lines.join("")}}\n\nexport const ${name}Docs: Record<${name}, string> = {\n${docs.join("")}};\n`;
}

function exportText({ name, doc, parameters, returns }: Export): string {
  const typeOf = (type: string): string => (/^[A-Z]/.test(type) ? type : "number");
  const list = parameters.map((parameter) => `${parameter.name}: ${typeOf(parameter.type)}`);
  return `  /** ${doc} */\n  ${name}(${list.join(", ")}): ${typeOf(returns)};\n`;
}

export function bindingsText(abi: Abi): string {
  return [
    "// Generated from assembly/abi/ and assembly/index.ts.\n",
    `export const ABI_VERSION: number = ${abi.version};\n`,
    ...abi.enums.map(enumText),
    `export interface CoreExports {\n  memory: { readonly buffer: ArrayBuffer };\n${abi.exports.map(exportText).join("")}}\n`,
  ].join("\n");
}
