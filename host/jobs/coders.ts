// What `compress` and `decompress` need of a scheme, and ROHC's side of that.
import { LinkType, ROHC_ETHERNET_HEADER } from "../capture/link-layers.js";
import { Codec } from "../core/codec.js";
import { dropsOf } from "../core/drops.js";
import type { Instance, InstanceOptions } from "../core/instance.js";
import { Counter, Protocol, Result, RohcMode, Scheme, Setting, Status } from "../generated/abi.js";

export interface Encoder {
  readonly instance: Instance;
  readonly mtu: number;
  readonly ipVersions: readonly number[];
  readonly linkType: LinkType;
  /** What the capture has in front of each frame. */
  readonly recordHeader: Uint8Array;
  encode(packet: Uint8Array): Uint8Array[];
  /** The bytes of a frame that are the link layer's own. */
  linkBytes(frame: Uint8Array): number;
}

export interface Decoder {
  readonly instance: Instance;
  decode(frame: Uint8Array, hasFcs: boolean): Uint8Array[];
  /** Gives up what still waits, and says how many frames were refused, and why. */
  finish(): { refused: number; drops: Record<string, number> };
}

function rohcCodec({ settings, ...options }: InstanceOptions): Codec {
  return new Codec({ ...options, settings: { schemes: Scheme.Rohc, rohcMode: RohcMode.Unidirectional, ...settings } });
}

export function rohcEncoder(options: InstanceOptions): Encoder {
  const codec = rohcCodec(options);
  return {
    instance: codec,
    mtu: codec.status(Status.MaxPacket),
    ipVersions: [4, 6],
    linkType: LinkType.Ethernet,
    recordHeader: ROHC_ETHERNET_HEADER,
    encode: (packet) => codec.compress(packet).map(({ bytes }) => bytes),
    linkBytes: () => 0,
  };
}

export function rohcDecoder(options: InstanceOptions): Decoder {
  const codec = rohcCodec(options);
  const protocol = codec.setting(Setting.RohcLargeCids) ? Protocol.RohcLargeCid : Protocol.RohcSmallCid;
  let refused = 0;
  return {
    instance: codec,
    decode: (bytes) => {
      const { result, packets } = codec.decompress({ protocol, bytes });
      if (result !== Result.Ok) refused++;
      return packets;
    },
    finish: () => {
      // Feedback in a stream is for the opposite channel, which is not here.
      const { rohcFeedback: _, ...drops } = dropsOf(codec);
      return { refused: refused - codec.counter(Counter.RohcReversed), drops };
    },
  };
}
