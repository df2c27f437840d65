// Reads a description's file as text, and names places in it.
import { closeSync, openSync, readSync } from "node:fs";
import { InputError, onFile } from "../errors.js";
import { LIMITS } from "./model.js";

export interface Place {
  file: string;
  line: number;
  column: number;
}

export function placeText({ file, line, column }: Place): string {
  return `${file}:${line}:${column}`;
}

export function mistake(place: Place, message: string): InputError {
  return new InputError(`${placeText(place)}: ${message}`);
}

/** "a, b or c". */
export function oneOf(choices: readonly string[]): string {
  return choices.length < 2 ? choices.join("") : `${choices.slice(0, -1).join(", ")} or ${choices.at(-1)}`;
}

/** A description starts with an ASCII character, so a zero byte shows UTF-16 even without a mark. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

/** Reads no more than a file within the limit can have, so that an endless one is refused too. */
export function readSource(path: string): string {
  const bytes = Buffer.alloc(4 * LIMITS.characters + 8);
  let size = 0;
  onFile(path, () => {
    const file = openSync(path, "r");
    try {
      for (let got = 1; got > 0 && size < bytes.length; size += got) {
        got = readSync(file, bytes, size, bytes.length - size, null);
      }
    } finally {
      closeSync(file);
    }
  });
  return new TextDecoder(encodingOf(bytes.subarray(0, size))).decode(bytes.subarray(0, size));
}
