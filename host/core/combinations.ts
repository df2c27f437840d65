// Which link options go together. The core falls back from the others; a user is better told.
import { InputError } from "../../tools/errors.js";
import type { Description } from "../../tools/language/index.js";
import { Carrier, Framing, Scheme, Setting, Status } from "../generated/abi.js";
import { CoreError, Instance } from "./instance.js";
import type { CoreModule } from "./module.js";

/** The link options, by their names on the command line. */
export interface Combination {
  compress?: string | undefined;
  scheme?: readonly Description[] | undefined;
  framing?: string | undefined;
  carrier?: string | undefined;
  lines?: number | undefined;
  balance?: boolean | undefined;
  reliable?: boolean | undefined;
  fcs32?: boolean | undefined;
  auth?: string | undefined;
  labels?: readonly unknown[] | undefined;
  rohcMode?: string | undefined;
  reorder?: number | undefined;
}

export interface CarrierRow {
  id: Carrier;
  carriesPpp: boolean;
  /** Whether it takes a compressor, by its name on the command line, and if not, why. */
  takes: (compress: string) => boolean;
  refusal: string;
}

const only =
  (...names: string[]) =>
  (name: string): boolean =>
    names.includes(name);
const allBut =
  (...names: string[]) =>
  (name: string): boolean =>
    !names.includes(name);
const TUNNEL = { carriesPpp: true, takes: allBut("lla", "lowpan"), refusal: "L2TP carries only what PPP can" };

/** Each carrier by its name on the command line. Only the serial line has a choice of framings. */
export const CARRIERS: Record<string, CarrierRow> = {
  serial: {
    id: Carrier.Serial,
    carriesPpp: true,
    takes: allBut("lowpan"),
    refusal: "6LoWPAN takes its addresses from 802.15.4 frames; use --carrier 802.15.4",
  },
  "mpls-pw": {
    id: Carrier.MplsPw,
    carriesPpp: false,
    takes: only("rohc", "ecrtp", "crtp", "iphc"),
    refusal: "RFC 4901 has pseudowire types only for rohc, ecrtp, crtp and iphc",
  },
  l2tp: { id: Carrier.L2tp, ...TUNNEL },
  l2tphc: { id: Carrier.L2tphc, ...TUNNEL },
  "802.15.4": {
    id: Carrier.Ieee802154,
    carriesPpp: false,
    takes: only("none", "lowpan"),
    refusal: "RFC 4944 has a dispatch only for none and lowpan",
  },
};

/** ROHC's link-layer assisted profile, in Setting.RohcProfiles. */
export const ASSISTED_PROFILE: number = 1 << 5;
const NO_BUNDLE: Record<string, string> = {
  hdlc: "a bundle needs multilink",
  compact: "its 3-bit sequence numbers cannot order several lines; use extended",
  qosppp: "pre-emption works within one line",
};
const WITHOUT_ADDRESS = ["compact", "extended", "qosppp"];

function pppOptionOf({ lines = 1, balance, reliable, fcs32 }: Combination): string | false | undefined {
  return lines > 1 ? "--lines" : balance ? "--balance" : reliable ? "--reliable" : fcs32 && "--fcs32";
}

function carrierObjection(combination: Combination): string | undefined {
  const { compress, framing, carrier = "serial", auth } = combination;
  const row = CARRIERS[carrier];
  if (!row) return `there is no carrier named ${carrier}`;
  const pair = (other: string, reason: string): string =>
    `${other} cannot be used with --carrier ${carrier}: ${reason}`;
  if (compress && !row.takes(compress)) return pair(`--compress ${compress}`, row.refusal);
  if (row.id === Carrier.Serial) return undefined;
  const serialOption = framing ? `--framing ${framing}` : pppOptionOf(combination);
  if (serialOption) return pair(serialOption, "that is for serial lines, and this carrier takes whole frames");
  if (combination.scheme?.length && !row.carriesPpp) return pair("--scheme", "it has no PPP");
  if (combination.reorder && combination.rohcMode === "r")
    return "--rohc-mode r cannot be used with --reorder: a late packet could be rebuilt wrongly (RFC 4224); use o or u";
  return auth && !row.carriesPpp ? pair("--auth", "it has no PPP") : undefined;
}

function framingObjection(combination: Combination): string | undefined {
  const { compress, scheme, framing, lines = 1, balance, reliable } = combination;
  const pppOption = pppOptionOf(combination);
  const pair = (other: string, reason: string): string =>
    `--framing ${framing} cannot be used with ${other}: ${reason}`;
  if (compress === "lla" && (framing || pppOption)) {
    return `--compress lla cannot be used with ${framing ? `--framing ${framing}` : pppOption}: it needs a slotted channel`;
  }
  if (scheme?.length && (compress === "lla" || framing === "slip")) {
    return `--scheme cannot be used with ${framing === "slip" ? "--framing slip" : "--compress lla"}: it needs PPP`;
  }
  if (framing === "slip") {
    if (compress && compress !== "none" && compress !== "vj") {
      return pair(`--compress ${compress}`, "SLIP has no protocol field, and carries only none and vj");
    }
    if (pppOption) return pair(pppOption, "that is negotiated by PPP");
  }
  if (balance && lines < 2) return "--balance needs --lines 2 or more";
  if (!framing) return undefined;
  if (balance) return framing === "mp" || framing === "hdlc" ? undefined : pair("--balance", "it sends whole packets");
  if (lines > 1 && NO_BUNDLE[framing]) return pair("--lines", NO_BUNDLE[framing]);
  if (reliable && WITHOUT_ADDRESS.includes(framing)) {
    return pair("--reliable", "its frames have no address and control fields to number; use mcml");
  }
  return undefined;
}

function labelsObjection({ labels, compress, framing, carrier = "serial" }: Combination): string | undefined {
  const withoutPpp = compress === "lla" ? "--compress lla" : framing === "slip" && "--framing slip";
  const other = CARRIERS[carrier]?.carriesPpp ? withoutPpp : `--carrier ${carrier}`;
  return labels && other ? `--labels cannot be used with ${other}: labelled packets need PPP's MPLSCP` : undefined;
}

/** Why these options cannot be used together, or undefined if they can. */
export function objectionTo(combination: Combination): string | undefined {
  return carrierObjection(combination) ?? framingObjection(combination) ?? labelsObjection(combination);
}

export function checkCombination(combination: Combination): void {
  const objection = objectionTo(combination);
  if (objection) throw new InputError(objection);
}

function builtNames(members: object, built: number): string[] {
  return Object.entries(members).flatMap(([name, bit]) =>
    typeof bit === "number" && built & bit ? [name.toLowerCase()] : [],
  );
}

function builtCarriers(instance: Instance): [string, CarrierRow][] {
  return Object.entries(CARRIERS).filter(([, { id }]) =>
    id === Carrier.Serial ? instance.status(Status.BuiltFramings) !== 0 : instance.status(Status.BuiltCarriers) & id,
  );
}

/** The carrier that a link will have. Throws if the core's preset leaves it out. */
export function checkCarrierBuilt(core: CoreModule | undefined, wanted: number | boolean | undefined): Carrier {
  const instance = new Instance({ core });
  const carrier = wanted === undefined ? instance.setting(Setting.Carrier) : Number(wanted);
  const built = builtCarriers(instance);
  if (built.some(([, { id }]) => id === carrier)) return carrier;
  const name = Object.keys(CARRIERS).find((key) => CARRIERS[key]?.id === carrier) ?? carrier;
  throw new InputError(
    `the preset leaves out carrier ${name}; it has ${built.map(([key]) => key).join(", ") || "none"}`,
  );
}

/** Every compressor, framing and carrier that go together in a core. Only serial ones with PPP or SLIP name a framing. */
export function allowedCombinations(core?: CoreModule): Combination[] {
  const instance = new Instance({ core });
  const schemes = builtNames(Scheme, instance.status(Status.BuiltSchemes));
  const compressors = new Set(["none", ...schemes]);
  try {
    instance.configure({ rohcProfiles: ASSISTED_PROFILE });
    compressors.add("lla");
  } catch (error) {
    if (!(error instanceof CoreError)) throw error;
  }
  const framings = builtNames(Framing, instance.status(Status.BuiltFramings));
  return builtCarriers(instance)
    .flatMap(([carrier, { id }]) =>
      [...compressors].flatMap((compress): Combination[] =>
        id === Carrier.Serial && compress !== "lla"
          ? framings.map((framing) => ({ compress, framing, carrier }))
          : [{ compress, carrier }],
      ),
    )
    .filter((combination) => objectionTo(combination) === undefined);
}
