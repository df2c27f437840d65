// Secrets come from a file, since a command line can be read by every user.
import { InputError } from "../../tools/errors.js";
import type { Credentials } from "../core/endpoint.js";
import { lowerFirst } from "../core/settings.js";
import { readTextFile } from "../files/text.js";
import { Credential } from "../generated/abi.js";

const KEYS = Object.values(Credential)
  .filter((name) => typeof name === "string")
  .map(lowerFirst)
  .filter((name) => name !== "entropy");

/** Lines of `key = value`. A message never quotes the file. */
export function readSecrets(path: string): Credentials {
  const secrets: Record<string, string> = {};
  for (const [index, row] of readTextFile(path, "a secrets file")
    .split(/\r\n|\r|\n/)
    .entries()) {
    if (/^\s*(#|$)/.test(row)) continue;
    const [, given = "", value = ""] = row.match(/^\s*([\w-]+)\s*=\s*(.*?)\s*$/) ?? [];
    const key = KEYS.find((each) => each.toLowerCase() === given.replace(/[-_]/g, "").toLowerCase());
    if (!key) throw new InputError(`${path}:${index + 1}: expected KEY = VALUE; the keys are ${KEYS.join(", ")}`);
    if (key in secrets) throw new InputError(`${path}:${index + 1}: ${key} is given twice`);
    secrets[key] = value.replace(/^(["'])(.*)\1$/, "$2");
  }
  // Either mistake would let any peer in without a word.
  if (Object.keys(secrets).length === 0) throw new InputError(`${path}: the secrets file has no KEY = VALUE line`);
  if (("peerName" in secrets || "peerSecret" in secrets) && !secrets.peerSecret)
    throw new InputError(`${path}: to check the peer, peerSecret needs a value`);
  return secrets;
}
