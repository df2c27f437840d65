// --scheme, and the lines that report on it.
import { Option } from "commander";
import { checkTogether, type Description, readDescriptions, schemeBit } from "../../tools/language/index.js";
import type { SchemeReport } from "../core/described.js";
import { SchemeCounter, SchemeCounterDocs } from "../generated/abi.js";
import { countList, savedShare, table, whole } from "./output.js";

function addFile(path: string, earlier: Description[] = []): Description[] {
  const descriptions = [...earlier, ...readDescriptions(path)];
  checkTogether(descriptions);
  return descriptions;
}

/** Only a command without arguments can take a list of files: elsewhere it would swallow the capture. */
export function schemeOption(takesList: boolean = false): Option {
  return new Option(
    `--scheme <file${takesList ? "..." : ""}>`,
    "add the compressor that a header description gives; may be repeated",
  ).argParser(addFile);
}

/** The sum of the descriptions' Scheme bits. */
export function describedBits(descriptions: readonly Description[] = []): number {
  return schemeBit(descriptions.length) - schemeBit(0);
}

export function schemeLines(schemes: SchemeReport[] = []): string[] {
  if (schemes.length === 0) return [];
  const head = ["Scheme", "Compressed", "References", "Unpredicted", "Passed", "Header bytes", "On line", "Saved"];
  const rows = schemes.map(({ name, compressed, references, unpredicted, passed, headerBytesIn, headerBytesOut }) => [
    name,
    ...[compressed, references, unpredicted, passed, headerBytesIn, headerBytesOut].map(whole),
    savedShare(headerBytesIn, headerBytesOut),
  ]);
  const refusals = schemes.flatMap((scheme) => {
    const drops: [number, string][] = [
      [scheme.dropMalformed, SchemeCounterDocs[SchemeCounter.DropMalformed]],
      [scheme.dropNoContext, SchemeCounterDocs[SchemeCounter.DropNoContext]],
      [scheme.dropBadCheck, SchemeCounterDocs[SchemeCounter.DropBadCheck]],
    ];
    const counted = drops.filter(([count]) => count > 0);
    return [
      ...countList(`Refused by ${scheme.name}:`, counted),
      ...(scheme.mismatch > 0
        ? ["", `The far end has another description under ${scheme.name}'s protocol number.`]
        : []),
    ];
  });
  return ["", ...table([head, ...rows], 1), ...refusals];
}
