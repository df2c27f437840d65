// A 6LoWPAN node without an address of its own, which so speaks for every host of a capture.
import { checkCarrierBuilt } from "../core/combinations.js";
import { dropsOf } from "../core/drops.js";
import { Endpoint } from "../core/endpoint.js";
import { expectOk, Instance, type InstanceOptions } from "../core/instance.js";
import { Carrier, ChecksumElision, FramePath, Setting, Status } from "../generated/abi.js";
import type { Decoder, Encoder } from "../jobs/coders.js";
import { FCS_BYTES, macHeaderSize, radioLinkType } from "./frames.js";

function startNode({ settings, ...options }: InstanceOptions): Endpoint {
  const carrier = checkCarrierBuilt(options.core, Carrier.Ieee802154);
  const node = new Endpoint({ ...options, settings: { carrier, ...settings } });
  node.open();
  node.lineUp();
  return node;
}

export function lowpanEncoder(options: InstanceOptions): Encoder {
  const node = startNode(options);
  const hasFcs = node.setting(Setting.RadioFcs) === 1;
  return {
    instance: node,
    mtu: node.status(Status.Mtu),
    ipVersions: [6],
    linkType: radioLinkType(hasFcs),
    recordHeader: new Uint8Array(),
    encode: (packet) => {
      expectOk(node.send(packet), "send");
      const frames: Uint8Array[] = [];
      for (let frame = node.transmitFrame(); frame; frame = node.transmitFrame()) frames.push(frame.bytes);
      return frames;
    },
    linkBytes: (frame) => macHeaderSize(frame) + (hasFcs ? FCS_BYTES : 0),
  };
}

/** A file comes without agreement on options, so this takes all that the preset can. */
export function lowpanDecoder({ settings, ...options }: InstanceOptions): Decoder {
  const hasTcphc = new Instance(options).setting(Setting.TcphcRepeats) !== 0;
  const tcphc = settings?.tcphc ?? hasTcphc;
  const node = startNode({ ...options, settings: { udpChecksumElision: ChecksumElision.Accept, ...settings, tcphc } });
  return {
    instance: node,
    decode: (bytes, hasFcs) => {
      if (node.setting(Setting.RadioFcs) !== Number(hasFcs)) node.configure({ radioFcs: hasFcs });
      return node.receiveFrame({ path: FramePath.Main, bytes }).packets;
    },
    finish: () => {
      node.lineDown();
      const drops = dropsOf(node);
      return { refused: Object.values(drops).reduce((sum, count) => sum + count, 0), drops };
    },
  };
}
