// The settings of a link's two ends, where a board is one or plays both.

import { InputError } from "../../tools/errors.js";
import { checkCarrierBuilt } from "../core/combinations.js";
import type { EndpointOptions } from "../core/endpoint.js";
import type { Settings } from "../core/settings.js";
import { Carrier } from "../generated/abi.js";
import type { Side } from "../ip/directions.js";
import { MEDIA } from "../sim/media.js";
import type { Medium } from "../sim/medium.js";

export interface Ends {
  /** Undefined on a serial line. */
  medium: Medium | undefined;
  settings(side: Side): Settings;
}

export function endsFor(options: EndpointOptions): Ends {
  const carrier = checkCarrierBuilt(options.core, options.settings?.carrier);
  const medium = MEDIA[carrier]?.(options);
  if (!medium && carrier !== Carrier.Serial) throw new InputError(`carrier ${Carrier[carrier]} cannot run on a board`);
  const given = Object.entries(options.settings ?? {}).filter(([, value]) => value !== undefined);
  return { medium, settings: (side) => ({ carrier, ...medium?.settings(side), ...Object.fromEntries(given) }) };
}
