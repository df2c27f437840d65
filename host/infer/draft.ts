// Drafts a header description from how the bytes of a flow behave.
import { basename } from "node:path";
import { InputError } from "../../tools/errors.js";
import { protocolProblem } from "../../tools/language/check.js";
import { hex } from "../../tools/language/code.js";
import { LANGUAGE_VERSION, LIMITS } from "../../tools/language/model.js";
import { inputName } from "../capture/input.js";
import { type DraftField, layOut } from "./layout.js";
import { takeSample } from "./sample.js";

export interface InferOptions {
  /** Which flow: 1, the default, is the one with the most packets. */
  flow?: number | undefined;
  /** The class's name. Default `Inferred`. */
  name?: string | undefined;
  /** Compressed_ID; UnCompressed_ID is two more. Default 0x00b1. */
  id?: number | undefined;
}

export interface Draft {
  description: string;
  /** The chosen flow, and the packets of it and of flows like it that were learnt from. */
  flow: string;
  packets: number;
  headerBytes: number;
  warnings: string[];
}

const DEFAULT_ID = 0x00b1;
/** A reference every so many packets costs about half a byte of each, for a header of 40. */
const REFRESH_PACKETS = 100;

function fieldLines(fields: DraftField[]): string[] {
  const nameWidth = Math.max(...fields.map(({ name }) => name.length)) + 1;
  return fields.flatMap(({ name, width, attributes, remark }) => [
    ...(remark ? [`  # ${name} ${remark}.`] : []),
    `  PField ${`${name},`.padEnd(nameWidth)} ${`fsize=${width},`.padEnd(10)} ${attributes.replace("@", name)};`,
  ]);
}

export function inferDescription(path: string, options: InferOptions = {}): Draft {
  const { flow = 1, name = "Inferred", id = DEFAULT_ID } = options;
  if (!/^[A-Za-z_]\w*$/.test(name) || name.length > LIMITS.nameLength) {
    throw new InputError(
      `a class's name is up to ${LIMITS.nameLength} letters, digits and underscores, and starts with no digit`,
    );
  }
  const taken = [id, id + 2].find(protocolProblem);
  if (taken !== undefined)
    throw new InputError(`${hex(taken, 4)} is not ${protocolProblem(taken)}; try ${hex(DEFAULT_ID, 4)}`);

  const sample = takeSample(path, flow);
  const { fields, passRules } = layOut(sample);
  const packets = sample.flows.reduce((sum, { length }) => sum + length, 0);
  const lines = [
    `# Drafted by thinlink infer from ${packets} packets of ${basename(inputName(path)).replace(/\p{C}/gu, "?")}:`,
    `# ${sample.title}${sample.flows.length > 1 ? ", and flows like it" : ""}.`,
    "# Packets that behave otherwise still arrive unchanged, but take more bytes.",
    `Version ${LANGUAGE_VERSION};`,
    "",
    `class ${name} {`,
    `  Compressed_ID ${hex(id, 4)};`,
    `  UnCompressed_ID ${hex(id + 2, 4)};`,
    "",
    ...fieldLines(fields),
    "",
    ...passRules.map((rule) => `  PRule SendAsIP, ruletext=${rule};`),
    "",
    "  StateVar sinceReference, type=int, initvalue=0;",
    `  PRule SendReference, ruletext={sinceReference}>=${REFRESH_PACKETS};`,
    "  PAction WhenSendReference, actiontext={sinceReference}=0;",
    "  PAction WhenSendCompressed, actiontext={sinceReference}={sinceReference}+1;",
    "}",
  ];
  return {
    description: `${lines.join("\n")}\n`,
    flow: sample.title,
    packets,
    headerBytes: fields.reduce((sum, { width }) => sum + width, 0) / 8,
    warnings: sample.warnings,
  };
}
