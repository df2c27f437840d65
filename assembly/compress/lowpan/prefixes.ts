// The contexts of RFC 6282 section 3.1.2: prefixes that every node of a network knows by number.
import { Result, Setting } from "../../abi";
import { setting } from "../../base/settings";
import { HAS_LOWPAN, LOWPAN_CONTEXTS } from "../../config";

/** Stateless compression works as a context would that held fe80::/64. */
export const LINK_LOCAL: u32 = LOWPAN_CONTEXTS;
export const LONGEST_PREFIX: u32 = 128;
const MOST_CONTEXTS: u32 = 16;

@unmanaged
export class Prefix {
  /** Four words, first octet highest, with every bit past the length zero. */
  first: u32;
  second: u32;
  third: u32;
  fourth: u32;
  /** In bits; 0 if the context is not in use. */
  length: u32;

  /** The bits of an address's word that the prefix covers. */
  mask(word: u32): u32 {
    const bits = i32(this.length - word * 32);
    return bits <= 0 ? 0 : bits >= 32 ? u32.MAX_VALUE : u32.MAX_VALUE << (32 - bits);
  }

  assign(length: u32, first: u32, second: u32, third: u32, fourth: u32): void {
    this.length = length;
    this.first = first & this.mask(0);
    this.second = second & this.mask(1);
    this.third = third & this.mask(2);
    this.fourth = fourth & this.mask(3);
  }
}

const prefixes: usize = HAS_LOWPAN ? memory.data((LOWPAN_CONTEXTS + 1) * offsetof<Prefix>(), 4) : 0;

/** No context from this number up has been set, which spares most networks the search. */
export let contextCount: u32 = 0;

export function prefixAt(index: u32): Prefix {
  return changetype<Prefix>(prefixes + index * offsetof<Prefix>());
}

export function hasContext(index: u32): bool {
  return index < contextCount && prefixAt(index).length != 0;
}

export function initPrefixes(): void {
  prefixAt(LINK_LOCAL).assign(64, 0xfe800000, 0, 0, 0);
}

/** Gives a context the prefix that the settings hold. */
export function defineContext(index: u32): Result {
  if (index >= MOST_CONTEXTS) return Result.BadArgument;
  if (index >= LOWPAN_CONTEXTS) return Result.Unsupported;
  prefixAt(index).assign(
    setting(Setting.ContextPrefixLength),
    setting(Setting.ContextPrefix1),
    setting(Setting.ContextPrefix2),
    setting(Setting.ContextPrefix3),
    setting(Setting.ContextPrefix4),
  );
  contextCount = max(contextCount, index + 1);
  return Result.Ok;
}
