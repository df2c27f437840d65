import { Carrier } from "../generated/abi.js";
import { radioMedium } from "../lowpan/radio.js";
import { l2tpMedium } from "./l2tp.js";
import type { MediumMaker } from "./medium.js";
import { pseudowireMedium } from "./pseudowire.js";

/** How each carrier that takes whole frames is simulated. */
export const MEDIA: Partial<Record<Carrier, MediumMaker>> = {
  [Carrier.MplsPw]: pseudowireMedium,
  [Carrier.Ieee802154]: radioMedium,
  [Carrier.L2tp]: l2tpMedium,
  [Carrier.L2tphc]: l2tpMedium,
};
