import type { LinkType } from "../capture/link-layers.js";
import type { CarrierFrame, Endpoint, EndpointOptions } from "../core/endpoint.js";
import type { Settings } from "../core/settings.js";
import type { Side } from "../ip/directions.js";

/** One end of a carrier's signalling session, which has a reliable transport of its own. */
export interface Speaker {
  /** Takes a message from its own core. */
  send(message: Uint8Array): void;
  /** What to put on the line next, and what the other end has put there. */
  poll(): Uint8Array | undefined;
  receive(bytes: Uint8Array): void;
}

/** What lies around the core's frames on a simulated carrier. */
export interface Medium {
  /** Of the trace. */
  readonly linkType: LinkType;
  readonly ipVersions: readonly (4 | 6)[];
  /** What sets an end apart: its addresses, labels or role. The user's settings override it. */
  settings(side: Side): Settings;
  /** It calls `lineUp` once its session is up. */
  readonly speaker?: ((side: Side, end: Endpoint) => Speaker) | undefined;
  /** The bytes that a frame takes on the line beyond its own. */
  overhead(frame: CarrierFrame): number;
  /** The frame as the trace holds it. */
  record(from: Side, frame: CarrierFrame): Uint8Array;
}

/** Makes the medium for one run. */
export type MediumMaker = (options: EndpointOptions) => Medium;
