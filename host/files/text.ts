import { closeSync, openSync, readSync } from "node:fs";
import { InputError, onFile } from "../../tools/errors.js";
import { decodeText } from "../../tools/presets.js";

const LONGEST_FILE = 65536;

/** A short file that a user wrote, with or without a byte-order mark. `kind` is for messages. */
export function readTextFile(path: string, kind: string): string {
  const bytes = Buffer.alloc(LONGEST_FILE + 1);
  let size = 0;
  onFile(path, () => {
    const descriptor = openSync(path, "r");
    try {
      for (let count = 1; count > 0; size += count)
        count = readSync(descriptor, bytes, size, bytes.length - size, null);
    } finally {
      closeSync(descriptor);
    }
  });
  if (size > LONGEST_FILE) throw new InputError(`${path}: ${kind} is at most ${LONGEST_FILE} bytes`);
  const text = decodeText(bytes.subarray(0, size));
  if (/[^\P{Cc}\t\n\r]|\ufffd/u.test(text)) throw new InputError(`${path}: ${kind} is plain text; save it as UTF-8`);
  return text;
}
