// The gateway's options for the carriers that run over a network.
import { type Command, InvalidArgumentError } from "commander";
import { InputError } from "../../tools/errors.js";
import type { FrameLinkOptions } from "../carriers/frame-link.js";
import { L2tpChannel } from "../carriers/l2tp.js";
import { PseudowireChannel } from "../carriers/pseudowire.js";
import type { Place } from "../carriers/sockets.js";
import { checkCarrierBuilt } from "../core/combinations.js";
import type { ChannelMaker } from "../gateway/channel.js";
import { parseIpv4 } from "../ip/address.js";
import { numberIn } from "./options.js";

export interface CarrierFlags {
  carrier?: string;
  local?: Place;
  peer?: Place;
  device?: string;
  nextHop?: Place;
}

const NETWORK_OPTIONS = ["local", "peer", "device", "nextHop"];
const ETHERNET_OPTIONS = ["device", "nextHop"];
const SERIAL_OPTIONS = ["port", "chat", "rtscts", "wait"];

function place(text: string): Place {
  const [host = "", port, ...more] = text.split(":");
  const address = parseIpv4(host);
  if (address === undefined || more.length > 0)
    throw new InvalidArgumentError("It must be an IPv4 address, as 192.0.2.1 or 192.0.2.1:1701.");
  return { address, port: port === undefined ? 0 : numberIn(1, 65535, true)(port) };
}

export function addCarrierOptions(command: Command, interfaceName: (text: string) => string): Command {
  return command
    .option("--local <address[:port]>", "our end of an L2TP tunnel or a pseudowire; alone, it makes us the LNS", place)
    .option("--peer <address[:port]>", "the LNS to call, or the pseudowire's other end", place)
    .option("--device <name>", "send a pseudowire's packets on this Ethernet (default: MPLS in UDP)", interfaceName)
    .option("--next-hop <address>", "the router on --device that takes them (default: the peer)", place);
}

/** Whether the flags ask for a carrier over a network. Throws at an option that belongs to another carrier. */
export function usesNetwork(flags: CarrierFlags): boolean {
  const { carrier = "serial" } = flags;
  if (carrier === "802.15.4")
    throw new InputError("gateway has no radio for --carrier 802.15.4; loopback simulates one");
  const foreign =
    carrier === "serial" ? NETWORK_OPTIONS : [...SERIAL_OPTIONS, ...(carrier === "mpls-pw" ? [] : ETHERNET_OPTIONS)];
  const given = foreign.find((name) => name in flags)?.replace("nextHop", "next-hop");
  if (given) throw new InputError(`--${given} cannot be used with --carrier ${carrier}`);
  return carrier !== "serial";
}

export function networkChannel(flags: CarrierFlags, options: FrameLinkOptions): ChannelMaker {
  const { carrier, local, peer, device, nextHop } = flags;
  checkCarrierBuilt(options.core, options.settings?.carrier);
  if (peer?.address === 0) throw new InputError("--peer needs the address of one host");
  if (carrier !== "mpls-pw") {
    if (!local && !peer)
      throw new InputError(`--carrier ${carrier} needs --peer ADDRESS to call, or --local ADDRESS to wait at`);
    return (note) => new L2tpChannel({ local, peer }, options, note);
  }
  if (!local?.address || !peer) throw new InputError("--carrier mpls-pw needs --local ADDRESS and --peer ADDRESS");
  if (nextHop && !device) throw new InputError("--next-hop needs --device");
  if (options.credentials) throw new InputError("--secrets cannot be used with --carrier mpls-pw: it has no PPP");
  return (note) => new PseudowireChannel({ local, peer, device, nextHop: nextHop?.address }, options, note);
}
