// The options of 6LoWPAN, which the link commands, `compress` and `decompress` share.
import { type Command, InvalidArgumentError } from "commander";
import { InputError } from "../../tools/errors.js";
import { findPreset } from "../../tools/presets.js";
import type { Settings } from "../core/settings.js";
import { contextSteps, type LowpanContexts } from "../lowpan/contexts.js";

export interface LowpanFlags {
  preset: string;
  context?: LowpanContexts;
  tcphc?: boolean;
  meshHops?: number;
  largeCid?: boolean;
  mru?: number;
}

const RADIO = "802.15.4";
/** What the 11 bits of a fragment's datagram_size can say. */
const LONGEST_DATAGRAM = 2047;

function addContext(text: string, contexts: LowpanContexts = {}): LowpanContexts {
  const [, digits, prefix] = /^\s*(\d+)\s*=(.*)$/s.exec(text) ?? [];
  if (prefix === undefined) throw new InvalidArgumentError("It must be a number and a prefix, as 0=2001:db8::/64.");
  const added = { [Number(digits)]: prefix };
  if (Number(digits) in contexts) throw new InvalidArgumentError(`Context ${Number(digits)} is given twice.`);
  try {
    contextSteps(added);
  } catch (error) {
    throw new InvalidArgumentError(`Here ${(error as Error).message}.`);
  }
  return { ...contexts, ...added };
}

function hopCount(text: string): number {
  if (/^\d+$/.test(text.trim()) && Number(text) >= 1 && Number(text) <= 255) return Number(text);
  throw new InvalidArgumentError("It must be a whole number from 1 to 255.");
}

export function addContextOption(command: Command): Command {
  return command.option("--context <n=prefix>", "a 6LoWPAN context, as 0=2001:db8::/64; may be repeated", addContext);
}

export function addLowpanOptions(command: Command): Command {
  return addContextOption(command)
    .option("--tcphc", "6LoWPAN: compress TCP headers too, by an Internet-Draft")
    .option("--mesh-hops <count>", "6LoWPAN: send mesh headers with this many hops left", hopCount);
}

/** The first option given that only 6LoWPAN has. */
export function lowpanOptionOf({ context, tcphc, meshHops }: LowpanFlags): string | undefined {
  return context ? "--context" : tcphc ? "--tcphc" : meshHops ? "--mesh-hops" : undefined;
}

/** `--compress lowpan` needs no `--carrier` beside it, nor does a preset that has no other. */
export function impliedCarrier(flags: LowpanFlags & { carrier?: string; compress?: string }): string | undefined {
  const { PPP, PSEUDOWIRE, LOWPAN_BUFFERS } = findPreset(flags.preset).values;
  const isRadio = flags.compress === "lowpan" || (!PPP && !PSEUDOWIRE && LOWPAN_BUFFERS);
  const carrier = flags.carrier ?? (isRadio ? RADIO : undefined);
  const option = lowpanOptionOf(flags);
  if (option && carrier !== RADIO) throw new InputError(`${option} is for 6LoWPAN, and needs --carrier ${RADIO}`);
  return carrier;
}

export function lowpanSettings({ preset, context, tcphc, meshHops, largeCid, mru }: LowpanFlags): Settings {
  const { MAX_PACKET = 0, LOWPAN_BUFFERS, TCPHC_CONTEXTS } = findPreset(preset).values;
  const longest = Math.min(MAX_PACKET, LONGEST_DATAGRAM);
  if (mru !== undefined && mru > longest) throw new InputError(`--mru is at most ${longest} for 6LoWPAN in ${preset}`);
  if (tcphc && LOWPAN_BUFFERS && !TCPHC_CONTEXTS) throw new InputError(`--tcphc: the preset leaves TCPHC out`);
  return { lowpanContexts: context, tcphc, tcphcLongCids: tcphc && largeCid, meshHops, lowpanMtu: mru };
}
