import { InvalidArgumentError, Option } from "commander";
import { InputError } from "../../tools/errors.js";
import { type Label, stackOf } from "../ip/labels.js";

const ENTRY = /^(\d+|0x[\da-f]+)(?::(\d+))?$/i;

function addLabels(text: string, earlier: Label[] = []): Label[] {
  const added = text.split(",").map((entry): Label => {
    const [, label, exp = "0"] = ENTRY.exec(entry.trim()) ?? [];
    if (label === undefined)
      throw new InvalidArgumentError("It must be labels, top first, as 100,200 or 100:5 with EXP.");
    return { label: Number(label), exp: Number(exp) };
  });
  try {
    stackOf([...earlier, ...added]);
  } catch (error) {
    throw error instanceof InputError ? new InvalidArgumentError(`In MPLS, ${error.message}.`) : error;
  }
  return [...earlier, ...added];
}

export function labelsOption(): Option {
  return new Option("--labels <stack>", "push MPLS labels onto plain packets: top first, as 100,200:5").argParser(
    addLabels,
  );
}
