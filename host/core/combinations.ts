// Which link options go together. The core falls back from the others; a user is better told.
import { InputError } from "../../tools/errors.js";

/** The link options, by their names on the command line. */
export interface Combination {
  compress?: string | undefined;
  framing?: string | undefined;
  lines?: number | undefined;
  balance?: boolean | undefined;
  reliable?: boolean | undefined;
  fcs32?: boolean | undefined;
}

const NO_BUNDLE: Record<string, string> = {
  hdlc: "a bundle needs multilink",
  compact: "its 3-bit sequence numbers cannot order several lines; use extended",
  qosppp: "pre-emption works within one line",
};
const WITHOUT_ADDRESS = ["compact", "extended", "qosppp"];

/** Why these options cannot be used together, or undefined if they can. */
export function objectionTo({
  compress,
  framing,
  lines = 1,
  balance,
  reliable,
  fcs32,
}: Combination): string | undefined {
  const pppOption = lines > 1 ? "--lines" : balance ? "--balance" : reliable ? "--reliable" : fcs32 && "--fcs32";
  const pair = (other: string, reason: string): string =>
    `--framing ${framing} cannot be used with ${other}: ${reason}`;
  if (compress === "lla" && (framing || pppOption)) {
    return `--compress lla cannot be used with ${framing ? `--framing ${framing}` : pppOption}: it needs a slotted channel`;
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

export function checkCombination(combination: Combination): void {
  const objection = objectionTo(combination);
  if (objection) throw new InputError(objection);
}
