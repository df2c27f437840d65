// 6LoWPAN's address contexts (RFC 6282 section 3.1.2), from text to the core's settings.
import { isIPv6 } from "node:net";
import type { Step } from "../core/settings.js";
import { Setting } from "../generated/abi.js";

/** Prefixes such as "2001:db8::/64", by context number. One without a length has 64 bits; null removes a context. */
export type LowpanContexts = Readonly<Record<number, string | null>>;

const HIGHEST_CONTEXT = 15;
const USUAL_LENGTH = "64";
const PREFIX_WORDS = [Setting.ContextPrefix1, Setting.ContextPrefix2, Setting.ContextPrefix3, Setting.ContextPrefix4];

function addressBytes(address: string): Buffer {
  const octetsOf = (groups: string): number[] =>
    groups.split(":").flatMap((group) => {
      if (group.includes(".")) return group.split(".").map(Number);
      return group === "" ? [] : [Number.parseInt(group, 16) >> 8, Number.parseInt(group, 16) & 0xff];
    });
  const [head = [], tail = []] = address.split("::").map(octetsOf);
  return Buffer.concat([Buffer.from(head), Buffer.alloc(16 - head.length - tail.length), Buffer.from(tail)]);
}

/** The four words of a prefix, and its length. */
function parsePrefix(text: string): [number[], number] {
  const [address = "", length = USUAL_LENGTH, ...rest] = text.split("/").map((part) => part.trim());
  if (!isIPv6(address) || address.includes("%") || rest.length > 0)
    throw new RangeError(`${JSON.stringify(text)} is not an IPv6 prefix such as 2001:db8::/64`);
  if (!/^\d+$/.test(length) || Number(length) < 1 || Number(length) > 128)
    throw new RangeError(`the length of ${text} must be from 1 to 128`);
  const bytes = addressBytes(address);
  return [PREFIX_WORDS.map((_, index) => bytes.readUInt32BE(index * 4)), Number(length)];
}

/** Throws a RangeError at a number or prefix that is not valid. */
export function contextSteps(contexts: LowpanContexts): Step[] {
  return Object.entries(contexts).flatMap(([number, prefix]): Step[] => {
    if (!/^\d+$/.test(number) || Number(number) > HIGHEST_CONTEXT)
      throw new RangeError(`a context's number must be from 0 to ${HIGHEST_CONTEXT}, not ${JSON.stringify(number)}`);
    const [words, length] = prefix === null ? [[], 0] : parsePrefix(prefix);
    return [
      ...PREFIX_WORDS.map((id, index): Step => ({ call: "set", id, value: words[index] ?? 0 })),
      { call: "set", id: Setting.ContextPrefixLength, value: length },
      { call: "set", id: Setting.DefineContext, value: Number(number) },
    ];
  });
}
