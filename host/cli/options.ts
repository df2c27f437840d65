// The options that several commands share, and the settings that they stand for.

import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../../tools/errors.js";
import type { Description } from "../../tools/language/index.js";
import { DEFAULT_PRESET, type Preset, readPresets, withDescriptions } from "../../tools/presets.js";
import { CARRIERS, checkCombination } from "../core/combinations.js";
import { lowerFirst, type Settings } from "../core/settings.js";
import { Balance, Framing, List, RohcMode, Scheme, Setting } from "../generated/abi.js";
import type { Label } from "../ip/labels.js";
import { DEFAULT_LINE, type LineOptions } from "../sim/wire.js";
import { addLowpanOptions, impliedCarrier, type LowpanFlags, lowpanSettings } from "./lowpan.js";
import { describedBits, schemeOption } from "./schemes.js";

function byLowerCaseName(members: object): Record<string, number> {
  return Object.fromEntries(
    Object.entries(members).flatMap(([name, bit]) => (typeof bit === "number" ? [[name.toLowerCase(), bit]] : [])),
  );
}

/** Every scheme and framing of the core, so that a new one appears here by itself. */
const SCHEMES: Record<string, number> = {
  none: 0,
  ...byLowerCaseName(Scheme),
  lla: Scheme.Rohc,
  mpls: Scheme.Mpls | Scheme.Crtp,
};
const FRAMINGS = byLowerCaseName(Framing);
/** Modulo 128, and wide enough for a line with some delay. */
const RELIABLE_WINDOW = 32;
const MODES = { u: RohcMode.Unidirectional, o: RohcMode.Optimistic, r: RohcMode.Reliable };

export interface CoreFlags {
  preset: string;
  largeCid?: boolean;
  rtpPort?: number[];
  set?: Settings;
  json?: boolean;
}

export interface LinkFlags extends CoreFlags, LowpanFlags {
  compress?: string;
  scheme?: Description[];
  rohcMode: keyof typeof MODES;
  framing?: string;
  labels?: Label[];
  carrier?: string;
  lines?: number;
  balance?: boolean;
  reliable?: boolean;
  fcs32?: boolean;
  mru?: number;
  baud: number;
  delay: number;
  loss: number;
  ber: number;
  reorder: number;
  reorderDelay: number;
  seed: number;
}

export function numberIn(lowest: number, highest: number, mustBeWhole: boolean): (text: string) => number {
  return (text: string): number => {
    const value = text.trim() === "" ? Number.NaN : Number(text);
    if (value >= lowest && value <= highest && (!mustBeWhole || Number.isInteger(value))) return value;
    throw new InvalidArgumentError(`It must be a ${mustBeWhole ? "whole " : ""}number from ${lowest} to ${highest}.`);
  };
}

/** A share, as 0.02 or as 2%. */
function share(text: string): number {
  return text.endsWith("%") ? numberIn(0, 100, false)(text.slice(0, -1)) / 100 : numberIn(0, 1, false)(text);
}

function addPorts(text: string, ports: number[] = []): number[] {
  return [...ports, ...text.split(",").map(numberIn(1, 65535, true))];
}

function namesOf(members: object): string[] {
  return Object.keys(members)
    .filter((key) => Number.isNaN(Number(key)))
    .map(lowerFirst);
}

function addSetting(text: string, settings: Settings = {}): Settings {
  const [given = "", value = ""] = text.split("=", 2);
  const name = [...namesOf(Setting), ...namesOf(List)].find((each) => each.toLowerCase() === given.toLowerCase());
  if (!name) throw new InvalidArgumentError(`The settings are ${[...namesOf(Setting), ...namesOf(List)].join(", ")}.`);
  const word = numberIn(0, 2 ** 32 - 1, true);
  return { ...settings, [name]: namesOf(List).includes(name) ? value.split(",").map(word) : word(value) };
}

export function presetOption(): Option {
  return new Option("--preset <name|file>", `${[...readPresets().keys()].join(", ")}, or a preset file`).default(
    DEFAULT_PRESET,
  );
}

export function rtpPortOption(): Option {
  return new Option("--rtp-port <port...>", "UDP ports that carry RTP; it is also recognised on any other").argParser(
    addPorts,
  );
}

export function addCoreOptions(command: Command): Command {
  return command
    .option("--large-cid", "use large context identifiers")
    .addOption(presetOption())
    .option("--set <name=value>", "any setting of docs/reference.md; may be repeated", addSetting)
    .option("--json", "print the result as JSON");
}

export function addLinkOptions(command: Command): Command {
  command
    .addOption(
      new Option("--compress <scheme>", "header compression (default: the best that both ends support)").choices(
        Object.keys(SCHEMES),
      ),
    )
    .addOption(schemeOption())
    .addOption(
      new Option("--rohc-mode <mode>", "unidirectional, optimistic or reliable")
        .choices(Object.keys(MODES))
        .default("o"),
    )
    .addOption(
      new Option(
        "--framing <framing>",
        "how packets share the line (default: the best that both ends support)",
      ).choices(Object.keys(FRAMINGS)),
    )
    .option("--lines <count>", "a multilink bundle of this many lines", numberIn(1, 8, true))
    .option("--balance", "keep each flow on one line of the bundle, without multilink headers")
    .option("--reliable", "numbered mode: send lost frames again")
    .option("--fcs32", "use the 32-bit frame check sequence")
    .addOption(
      new Option("--carrier <carrier>", "what carries the frames (default: serial, if the preset has it)").choices(
        Object.keys(CARRIERS),
      ),
    )
    .option("--mru <bytes>", "the longest packet (default: 1500; on 802.15.4, 1280)", numberIn(128, 32768, true))
    .option("--baud <rate>", "the line's rate, 8N1", numberIn(50, 1e9, true), DEFAULT_LINE.baud)
    .option("--delay <ms>", "the line's delay, each way", numberIn(0, 600000, false), DEFAULT_LINE.delayMs)
    .option("--loss <share>", "the share of frames lost, as 0.02 or 2%", share, DEFAULT_LINE.loss)
    .option("--ber <share>", "the bit error rate, as 1e-5", share, DEFAULT_LINE.ber)
    .option("--reorder <share>", "the share of a carrier's frames that are held back", share, DEFAULT_LINE.reorder)
    .option(
      "--reorder-delay <ms>",
      "the longest that one is held",
      numberIn(0, 600000, false),
      DEFAULT_LINE.reorderDelayMs,
    )
    .option("--seed <number>", "decides the losses and bit errors", numberIn(0, 2 ** 32 - 1, true), DEFAULT_LINE.seed)
    .addOption(rtpPortOption());
  return addCoreOptions(addLowpanOptions(command));
}

/** The preset with the descriptions of --scheme. */
export function presetOf(flags: { preset: string; scheme?: Description[] }): Preset {
  return withDescriptions(flags.preset, flags.scheme);
}

export function coreSettings(flags: CoreFlags): Settings {
  if (new Set(flags.rtpPort).size > 8)
    throw new InputError("--rtp-port takes at most 8 ports; RTP on others is recognised anyway");
  return { rohcLargeCids: flags.largeCid, rtpPorts: flags.rtpPort, ...flags.set };
}

export function linkSettings(flags: LinkFlags): Settings {
  const carrier = impliedCarrier(flags);
  checkCombination({ ...flags, carrier });
  const schemes =
    flags.compress === undefined ? undefined : (SCHEMES[flags.compress] ?? 0) | describedBits(flags.scheme);
  return {
    carrier: carrier === undefined ? undefined : CARRIERS[carrier]?.id,
    schemes,
    mpls: flags.labels && 1,
    iphcLargeCids: flags.largeCid && (schemes ?? 0) & (Scheme.Iphc | Scheme.Crtp | Scheme.Ecrtp) ? 1 : undefined,
    rohcMode: MODES[flags.rohcMode],
    mru: flags.mru,
    framings: flags.framing === undefined ? undefined : FRAMINGS[flags.framing],
    lines: flags.lines,
    balance: flags.balance ? Balance.NoHeaders : undefined,
    window: flags.reliable ? RELIABLE_WINDOW : undefined,
    fcs32: flags.fcs32,
    ...(carrier === "802.15.4" ? lowpanSettings(flags) : {}),
    ...coreSettings(flags),
  };
}

export function lineOptions({ baud, delay, loss, ber, reorder, reorderDelay, seed }: LinkFlags): LineOptions {
  return { baud, delayMs: delay, loss, ber, reorder, reorderDelayMs: reorderDelay, seed };
}
