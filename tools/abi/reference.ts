// Writes docs/reference.md. A test holds the file equal to this.
import { readOptions, readPresets } from "../presets.js";
import { constantName, functionName } from "./c.js";
import type { Abi, Enum } from "./read.js";

function table(head: string[], rows: (string | number)[][]): string {
  return [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |\n`).join("");
}

function presetSection(): string {
  const presets = [...readPresets().values()];
  const rows = readOptions().map((option) => [
    `\`${option.name}\``,
    ...presets.map((preset) => preset.values[option.name] ?? ""),
    `${option.lowest} to ${option.highest}`,
    option.doc,
  ]);
  return `## Preset options\n\n${table(["Option", ...presets.map((preset) => `\`${preset.name}\``), "Range", "Meaning"], rows)}`;
}

function exportSection(abi: Abi): string {
  const rows = abi.exports.map((call) => [
    `\`${call.name}(${call.parameters.map((parameter) => parameter.name).join(", ")})\``,
    call.isWrapped ? "" : `\`${functionName(abi, call)}\``,
    call.doc,
  ]);
  const note = "Exports without a C name trade in addresses. [c-library.md](c-library.md) has their C forms.";
  return `## Wasm exports\n\n${note}\n\n${table(["Export", "In C", "Meaning"], rows)}`;
}

function enumSection({ name, doc, members }: Enum): string {
  const example = members[1] ? ` In C, \`${members[1].name}\` is \`${constantName(name, members[1].name)}\`.` : "";
  const rows = members.map((member) => [`\`${member.name}\``, member.value, member.doc]);
  return `## ${name}\n\n${doc}${example}\n\n${table(["Name", "Value", "Meaning"], rows)}`;
}

export function referenceText(abi: Abi): string {
  const intro = `# Reference\n\nInterface version ${abi.version}. \`npm run reference\` writes this page from \`assembly/abi/\`,\n\`assembly/index.ts\`, \`assembly/config.ts\` and \`asconfig.json\`.\n`;
  return [intro, presetSection(), exportSection(abi), ...abi.enums.map(enumSection)].join("\n");
}
