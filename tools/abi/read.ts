// Reads the core's interface from its source: the enums of abi/ and the exports of index.ts.
import { projectText } from "../project.js";

export interface Member {
  name: string;
  value: number;
  doc: string;
}

export interface Enum {
  name: string;
  doc: string;
  members: Member[];
}

export interface Export {
  name: string;
  doc: string;
  parameters: { name: string; type: string }[];
  returns: string;
  /** It trades in addresses of linear memory, so C and the host each have a wrapper for it. */
  isWrapped: boolean;
}

export interface Abi {
  version: number;
  enums: Enum[];
  exports: Export[];
}

/** In the order in which the reference lists them. */
const ABI_FILES = ["index", "results", "settings", "status", "counters", "values", "described"];

/** A doc comment, and the white space after it. */
export const DOC: string = String.raw`/\*\*((?:(?!\*/)[\s\S])*)\*/\s*`;

export function docText(comment: string): string {
  return comment.replace(/\s*\n\s*\*?\s*/g, " ").trim();
}

/** Every match of `pattern` after a doc comment. `marker` finds declarations that lack one. */
function documented(source: string, pattern: string, marker: RegExp): string[][] {
  const found = [...source.matchAll(new RegExp(DOC + pattern, "g"))].map((match) => match.slice(1));
  if (found.length !== source.match(marker)?.length) throw new Error(`${marker} without a doc comment in the ABI`);
  return found;
}

function readEnums(source: string): Enum[] {
  return documented(source, String.raw`export enum (\w+) \{([\s\S]*?)\n\}`, /^export enum/gm).map(
    ([doc = "", name = "", body = ""]) => ({
      name,
      doc: docText(doc),
      members: documented(body, String.raw`(\w+) = (-?\w+),`, /^ {2}\w+/gm).map(([text = "", member = "", value]) => ({
        name: member,
        value: Number(value),
        doc: docText(text),
      })),
    }),
  );
}

function readExports(source: string): Export[] {
  return documented(source, String.raw`export function (\w+)\(([^)]*)\): (\w+)`, /^export /gm).map(
    ([doc = "", name = "", parameters = "", returns = ""]) => ({
      name,
      doc: docText(doc.replace("@buffer", "")),
      parameters: [...parameters.matchAll(/(\w+): (\w+)/g)].map(([, parameter = "", type = ""]) => ({
        name: parameter,
        type,
      })),
      returns,
      isWrapped: doc.includes("@buffer"),
    }),
  );
}

export function readAbi(): Abi {
  const source = ABI_FILES.map((name) => projectText(`assembly/abi/${name}.ts`)).join("\n");
  return {
    version: Number(/ABI_VERSION: u32 = (\d+)/.exec(source)?.[1]),
    enums: readEnums(source),
    exports: readExports(projectText("assembly/index.ts")),
  };
}
