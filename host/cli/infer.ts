import { type Command, InvalidArgumentError } from "commander";
import { checkDistinct, OutputFile } from "../files/output.js";
import { type Draft, type InferOptions, inferDescription } from "../infer/draft.js";
import { counted, printReport } from "./output.js";

interface Flags extends InferOptions {
  out?: string;
  json?: boolean;
}

function positive(text: string): number {
  if (Number.isSafeInteger(Number(text)) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("It must be a whole number from 1 up.");
}

export function addInfer(program: Command): void {
  program
    .command("infer")
    .description("draft a header description from how the bytes of a flow behave")
    .argument("<capture>", "a pcap or pcapng file, gzipped or not; - for standard input")
    .option("--out <file>", "write the description here (default: standard output)")
    .option("--flow <rank>", "the flow to describe (default: 1, the one with the most packets)", positive)
    .option("--name <name>", "the class's name (default: Inferred)")
    .option("--id <number>", "Compressed_ID; UnCompressed_ID is two more (default: 0x00b1)", positive)
    .option("--json", "print the result as JSON")
    .addHelpText(
      "after",
      "\nExample:\n  thinlink infer call.pcap --out call.sc && thinlink loopback call.pcap --scheme call.sc",
    )
    .action((path: string, flags: Flags): void => {
      const { out } = flags;
      checkDistinct(path, out);
      const draft = inferDescription(path, flags);
      const file = out === undefined ? undefined : new OutputFile(out);
      file?.write(draft.description);
      file?.finish();
      printReport(path, draft, flags.json, ({ description, flow, packets, headerBytes }: Draft) => [
        out === undefined
          ? description.trimEnd()
          : `${out} describes ${counted(headerBytes, "byte")} of ${flow}, learnt from ${counted(packets, "packet")}.`,
      ]);
    });
}
