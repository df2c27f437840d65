import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../../tools/errors.js";
import { loadCore } from "../core/module.js";
import type { Ipv6Address } from "../gateway/addresses.js";
import { serialChannel } from "../gateway/channel.js";
import { readSecrets } from "../gateway/secrets.js";
import { Station, type StationOptions } from "../gateway/station.js";
import { Auth } from "../generated/abi.js";
import { parseIpv4, parseIpv6 } from "../ip/address.js";
import { stackOf } from "../ip/labels.js";
import { readChatScript } from "../serial/chat-script.js";
import { addCarrierOptions, type CarrierFlags, networkChannel, usesNetwork } from "./carriers.js";
import { Counters } from "./counters.js";
import { labelsOption } from "./labels.js";
import { addLinkOptions, type LinkFlags, linkSettings, numberIn, presetOf } from "./options.js";

interface Ipv4Pair {
  localAddress: number;
  peerAddress: number;
}

interface Flags extends LinkFlags, CarrierFlags {
  port?: string[];
  address?: Ipv4Pair[];
  address6?: Ipv6Address[];
  interface?: string[];
  chat?: string;
  secrets?: string;
  auth?: "pap" | "chap";
  rtscts?: boolean;
  wait?: boolean;
  interval: number;
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const SIMULATED = ["delay", "loss", "ber", "seed", "reorder", "reorderDelay"];

function repeated<T>(parse: (text: string) => T): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

function ipv4Pair(text: string): Ipv4Pair {
  const [localAddress, peerAddress, ...more] = text.split(":").map((part) => (part === "" ? 0 : parseIpv4(part)));
  if (localAddress === undefined || peerAddress === undefined || more.length > 0)
    throw new InvalidArgumentError("It must be two IPv4 addresses, as 10.0.0.1:10.0.0.2. For IPv6, use --address6.");
  if (localAddress === peerAddress) throw new InvalidArgumentError("The two addresses must differ.");
  return { localAddress, peerAddress };
}

function ipv6Address(text: string): Ipv6Address {
  const [given = "", length = "64", ...more] = text.split("/");
  const address = parseIpv6(given);
  if (!address || more.length > 0) throw new InvalidArgumentError("It must be an IPv6 address, as fd00::1/64.");
  return { address, prefixLength: numberIn(1, 128, true)(length) };
}

function interfaceName(text: string): string {
  if (/^\w[\w.-]{0,14}$/.test(text)) return text;
  throw new InvalidArgumentError("It must be at most 15 letters, digits, dots and dashes.");
}

/** Checks that an option is given for every link or for none. */
function perLink<T>(values: T[] | undefined, option: string, links: number): T[] {
  if (values && values.length !== links)
    throw new InputError(`${option} is given ${values.length} times for ${links} links; give it once for each`);
  return values ?? [];
}

async function stationsFor(flags: Flags, isPaced: boolean): Promise<StationOptions[]> {
  const { port: ports = [], lines = 1 } = flags;
  const isNetwork = usesNetwork(flags);
  if (ports.length === 0 && !isNetwork) throw new InputError("gateway needs --port PATH");
  if (flags.compress === "lla") throw new InputError("--compress lla needs a slotted channel; on a port, use rohc");
  if (ports.length % lines !== 0) throw new InputError(`--lines ${lines} needs ${lines} --port options for each link`);
  const count = isNetwork ? 1 : ports.length / lines;
  const addresses = perLink(flags.address, "--address", count);
  const addresses6 = perLink(flags.address6, "--address6", count);
  const names = perLink(flags.interface, "--interface", count);
  const credentials = flags.secrets === undefined ? undefined : readSecrets(flags.secrets);
  if (flags.auth && !credentials?.peerSecret) throw new InputError("--auth needs a --secrets file with a peerSecret");
  if (credentials && flags.framing === "slip") throw new InputError("--secrets needs PPP, which --framing slip is not");
  const requireAuth = credentials?.peerSecret ? (flags.auth === "pap" ? Auth.Pap : Auth.Chap) : undefined;
  const settings = { requireAuth, ...linkSettings(flags) };
  const { baud, rtscts, wait } = flags;
  const serial = { baud, rtscts, wait, chat: flags.chat === undefined ? undefined : readChatScript(flags.chat) };
  const core = await loadCore(presetOf(flags));
  return Array.from({ length: count }, (_, index) => ({
    interface: names[index] ?? "tl%d",
    address6: addresses6[index],
    stack: flags.labels && stackOf(flags.labels),
    channel: isNetwork
      ? networkChannel(flags, {
          core,
          credentials,
          settings: { ...addresses[0], ...settings },
          baud: isPaced ? baud : undefined,
        })
      : serialChannel(ports.slice(index * lines, (index + 1) * lines), serial, {
          core,
          credentials,
          settings: { ...addresses[index], ...settings },
        }),
  }));
}

async function serve(flags: Flags, command: Command): Promise<void> {
  const simulated = SIMULATED.find((name) => command.getOptionValueSource(name) === "cli");
  if (simulated) throw new InputError(`--${simulated} belongs to the simulated line of loopback and compare`);
  const stations: Station[] = [];
  const counters = new Counters(() => stations.map((station) => station.report()), flags.interval, flags.json);
  const stopped = new Promise((resolve) => {
    for (const signal of SIGNALS) process.once(signal, resolve);
  });
  try {
    for (const options of await stationsFor(flags, command.getOptionValueSource("baud") === "cli"))
      stations.push(await Station.open(options, counters.note));
    counters.start();
    await Promise.race([stopped, ...stations.map((station) => station.run())]);
  } finally {
    await Promise.all(stations.map((station) => station.close()));
    counters.stop();
  }
}

export function addGateway(program: Command): void {
  const command = program
    .command("gateway")
    .description("join serial links, an L2TP tunnel or a pseudowire to TUN interfaces on Linux, until interrupted")
    .option("--port <path>", "a serial port; may be repeated", repeated(String))
    .option("--address <local:peer>", "IPv4 addresses, once for each link (default: ask the peer)", repeated(ipv4Pair))
    .option("--address6 <address/length>", "an IPv6 address beside the link-local one", repeated(ipv6Address))
    .option("--interface <name>", "once for each link (default: tl0, tl1 and so on)", repeated(interfaceName))
    .option("--chat <file>", "a chat(8) script that dials a modem")
    .option("--secrets <file>", "lines of KEY = VALUE: name, secret, peerName, peerSecret, tunnelSecret, hostName")
    .addOption(new Option("--auth <method>", "how the peer proves peerSecret (default: chap)").choices(["pap", "chap"]))
    .option("--rtscts", "use hardware flow control")
    .option("--wait", "wait for a port that is absent at the start")
    .option("--interval <seconds>", "between counters that are not on a terminal", numberIn(0.1, 86400, false), 10)
    .addOption(labelsOption())
    .addHelpText("after", "\nExample:\n  sudo thinlink gateway --port /dev/ttyUSB0 --address 10.0.0.1:10.0.0.2");
  addLinkOptions(addCarrierOptions(command, interfaceName)).action(serve);
  for (const option of command.options) option.hidden ||= SIMULATED.includes(option.attributeName());
}
