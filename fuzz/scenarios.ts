// The fuzzer's targets in the core, each a few scenarios that share its inputs, and the soak's scenarios.
import type { Settings } from "../host/core/settings.js";
import { Auth, Balance, Carrier, ChecksumElision, Framing, L2tpRole, RohcMode, Scheme } from "../host/generated/abi.js";
import { schemeBit } from "../tools/language/index.js";
import type { Scenario } from "./script.js";
import type { Traffic } from "./traffic.js";

export type Scenarios = Record<string, Scenario>;

const USUAL = Scheme.Vj | Scheme.Rohc;
const DESCRIBED = schemeBit(0) | schemeBit(1) | schemeBit(2);
const EVERY_SCHEME = USUAL | Scheme.Iphc | Scheme.Crtp | Scheme.Ecrtp | Scheme.Keyword | Scheme.Mpls | DESCRIBED;
const ASSISTED_PROFILES = 0b11_0111;
const NAMES = {
  name: "node",
  secret: "swordfish",
  peerName: "node",
  peerSecret: "swordfish",
  entropy: "0123456789abcdef",
};
const TUNNEL_SECRET = { tunnelSecret: "swordfish", entropy: NAMES.entropy };

const codec = (traffic: Traffic, settings: Settings): Scenario => ({ codec: true, traffic, settings });
const serial = (framing: Framing, settings: Settings = {}): Scenario => ({
  traffic: "mixed",
  lineRate: 19200,
  settings: { schemes: USUAL, framings: framing === Framing.Slip ? framing : framing | Framing.Hdlc, ...settings },
});
/** Without compression, the time goes to the deframer. */
const plain = (framing: Framing, settings: Settings = {}): Scenario => serial(framing, { schemes: 0, ...settings });
const voice = (scenario: Scenario): Scenario => ({ ...scenario, preset: "voice" });
const roundTrip = (scenario: Scenario): Scenario => ({ ...scenario, roundTrip: true });
const setup = (scenario: Scenario): Scenario => ({ ...scenario, traffic: "little", setup: true });
const rohc = (traffic: Traffic, rohcMode: RohcMode, settings: Settings = {}): Scenario =>
  codec(traffic, { schemes: Scheme.Rohc, rohcMode, ...settings });
const auth = (requireAuth: Auth, locked: boolean, settings: Settings = {}): Scenario => ({
  ...setup(serial(Framing.Hdlc, { requireAuth, ...settings })),
  credentials: NAMES,
  locked,
});
const radio = (settings: Settings, target: Settings = {}): Scenario => ({
  traffic: "ipv6",
  settings: {
    carrier: Carrier.Ieee802154,
    radioFcs: 0,
    lowpanContexts: { 0: "2001:db8::/64", 3: "fd00::/48" },
    ...settings,
  },
  target,
});
const pseudowire = (schemes: Scheme, settings: Settings = {}): Scenario => ({
  traffic: "mixed",
  settings: { carrier: Carrier.MplsPw, schemes, tunnelLabel: 1001, peerTunnelLabel: 1001, ...settings },
});
const tunnel = (carrier: Carrier, role: L2tpRole, settings: Settings = {}): Scenario => ({
  traffic: "mixed",
  settings: { carrier, schemes: USUAL, ...settings },
  target: { l2tpRole: role },
  peer: { l2tpRole: role === L2tpRole.Lac ? L2tpRole.Lns : L2tpRole.Lac },
});

const ADDRESSED: Scenario = {
  ...setup(serial(Framing.Hdlc, { schemes: EVERY_SCHEME, fcs32: 1, accm: 0xa0000, rohcMrru: 2000 })),
  target: { requestDns: 1 },
  peer: { localAddress: 0xc0000201, peerAddress: 0xc0000202, offerDns1: 0xc0000235, offerDns2: 0xc0000236 },
};
const UNEQUAL: Scenario = {
  ...setup(serial(Framing.Mcml | Framing.Compact | Framing.Extended, { schemes: EVERY_SCHEME })),
  looped: true,
  peer: { schemes: Scheme.Iphc | Scheme.Vj, framings: Framing.Hdlc | Framing.Mp, mru: 1280, iphcNonTcpContexts: 4 },
};
const SEGMENTS: Settings = { rohcMrru: 2000, rohcPacketSizes: [24, 40, 80] };
const LABELLED: Settings = { schemes: Scheme.Mpls | Scheme.Crtp, mplsInput: 1 };
const MESH: Settings = { meshHops: 3, meshForwarding: 1, radioFcs: 1 };
const { Unidirectional, Optimistic, Reliable } = RohcMode;

export const CORE_TARGETS: Record<string, Scenarios> = {
  hdlc: {
    plain: plain(Framing.Hdlc),
    mapped: plain(Framing.Hdlc, { accm: 0xffffffff, fcs32: 1, fieldCompression: 0 }),
    voice: voice(serial(Framing.Hdlc)),
  },
  compact: {
    basic: plain(Framing.Compact),
    extended: plain(Framing.Extended),
    bundle: plain(Framing.Extended, { lines: 2 }),
    voice: voice(serial(Framing.Compact)),
    "voice-extended": voice(plain(Framing.Extended)),
  },
  multilink: {
    mp: plain(Framing.Mp, { shortSequence: 1 }),
    mcml: plain(Framing.Mcml),
    bundle: plain(Framing.Mcml, { lines: 3 }),
    balanced: plain(Framing.Mp, { lines: 2, balance: Balance.NoFragmentation }),
  },
  qosppp: {
    streams: plain(Framing.Qosppp),
    "no-fcs": serial(Framing.Qosppp, { streamFcsBytes: 0 }),
    "short-fcs": plain(Framing.Qosppp, { streamFcsBytes: 1 }),
  },
  numbered: {
    "modulo-8": plain(Framing.Hdlc, { window: 7 }),
    "modulo-128": plain(Framing.Mcml, { window: 40, lines: 2 }),
    setup: setup(plain(Framing.Hdlc, { window: 3 })),
  },
  slip: { plain: plain(Framing.Slip), cslip: serial(Framing.Slip, { schemes: Scheme.Vj }) },
  control: {
    client: ADDRESSED,
    unequal: UNEQUAL,
    server: { ...ADDRESSED, target: { ...ADDRESSED.peer }, peer: { ...ADDRESSED.target } },
    bundle: setup(serial(Framing.Mp | Framing.Mcml | Framing.Extended, { lines: 2 })),
    qosppp: setup(serial(Framing.Qosppp)),
    voice: voice(setup(serial(Framing.Compact))),
  },
  auth: {
    pap: auth(Auth.Pap, false),
    chap: auth(Auth.Chap, false),
    "pap-locked": auth(Auth.Pap, true),
    "chap-locked": auth(Auth.Chap, true),
    "bundle-locked": auth(Auth.Pap | Auth.Chap, true, { framings: Framing.Hdlc | Framing.Mcml, lines: 2 }),
    "voice-locked": voice(auth(Auth.Pap | Auth.Chap, true, { framings: Framing.Hdlc | Framing.Compact })),
  },
  iphc: {
    tcp: codec("tcp", { schemes: Scheme.Iphc }),
    "non-tcp": codec("datagrams", { schemes: Scheme.Iphc, iphcLargeCids: 1 }),
    reordering: codec("mixed", { schemes: Scheme.Iphc, iphcReordering: 1 }),
  },
  crtp: {
    crtp: codec("datagrams", { schemes: Scheme.Crtp }),
    ecrtp: codec("datagrams", { schemes: Scheme.Ecrtp }),
    reordering: codec("voice", { schemes: Scheme.Ecrtp, iphcReordering: 1, iphcLargeCids: 1 }),
  },
  keyword: {
    voice: codec("voice", { schemes: Scheme.Keyword }),
    changing: codec("datagrams", { schemes: Scheme.Keyword }),
  },
  mpls: { codec: codec("mixed", LABELLED), tcp: codec("tcp", LABELLED) },
  described: { mixed: codec("mixed", { schemes: DESCRIBED }), datagrams: codec("datagrams", { schemes: DESCRIBED }) },
  lowpan: {
    plain: radio({}),
    mesh: radio(MESH),
    forwarding: radio(MESH, { shortAddress: 1 }),
    elided: radio({ udpChecksumElision: ChecksumElision.Elide, radioFrameBytes: 88 }),
  },
  tcphc: {
    node: radio({ tcphc: 1 }),
    router: radio({ tcphc: 1, tcphcLongCids: 1, tcphcRepeats: 1 }, { tcphcEdgeRouter: 1 }),
  },
  pseudowire: {
    rohc: pseudowire(Scheme.Rohc, { pathReorderMs: 100 }),
    ecrtp: pseudowire(Scheme.Ecrtp, { pwPeerLabel: 16 }),
  },
  ldp: { rohc: setup(pseudowire(Scheme.Rohc)), ecrtp: setup(pseudowire(Scheme.Ecrtp)) },
  l2tp: {
    lac: { ...setup(tunnel(Carrier.L2tphc, L2tpRole.Lac)), credentials: TUNNEL_SECRET },
    lns: setup(tunnel(Carrier.L2tphc, L2tpRole.Lns)),
    data: tunnel(Carrier.L2tp, L2tpRole.Lns, { l2tpSequencing: 1, schemes: 0 }),
    locked: { ...setup(tunnel(Carrier.L2tp, L2tpRole.Lns)), credentials: TUNNEL_SECRET, locked: true },
  },
  vj: { full: codec("tcp", { schemes: Scheme.Vj }), voice: voice(codec("tcp", { schemes: Scheme.Vj })) },
  rohc: {
    u: rohc("datagrams", Unidirectional, { rohcReverseDepth: 4, rohcJitterMs: 10 }),
    o: rohc("datagrams", Optimistic, { rohcLargeCids: 1, rohcMaxCid: 127 }),
    r: rohc("datagrams", Reliable),
    segments: rohc("mixed", Optimistic, SEGMENTS),
    assisted: { ...rohc("voice", Optimistic, { rohcProfiles: ASSISTED_PROFILES }), assisted: true },
    voice: voice(rohc("datagrams", Optimistic)),
  },
  "rohc-tcp": { u: rohc("tcp", Unidirectional), o: rohc("tcp", Optimistic, { rohcLargeCids: 1 }) },
  compressors: {
    vj: roundTrip(codec("tcp", { schemes: Scheme.Vj })),
    rohc: roundTrip(rohc("datagrams", Optimistic)),
    "rohc-r": roundTrip(rohc("datagrams", Reliable)),
    "rohc-tcp": roundTrip(rohc("tcp", Optimistic)),
    iphc: roundTrip(codec("mixed", { schemes: Scheme.Iphc })),
    ecrtp: roundTrip(codec("datagrams", { schemes: Scheme.Ecrtp })),
    keyword: roundTrip(codec("voice", { schemes: Scheme.Keyword })),
    mpls: roundTrip(codec("mixed", LABELLED)),
    described: roundTrip(codec("mixed", { schemes: DESCRIBED })),
    lowpan: roundTrip(radio({ tcphc: 1 })),
    qosppp: roundTrip(plain(Framing.Qosppp, { realTimePorts: [5004], bulkPorts: [80] })),
    voice: roundTrip(voice(serial(Framing.Compact))),
  },
};

export const SOAKS: Scenarios = {
  "hdlc-vj": serial(Framing.Hdlc, { schemes: Scheme.Vj }),
  "hdlc-rohc-u": serial(Framing.Hdlc, { rohcMode: Unidirectional }),
  "hdlc-rohc-o": { ...serial(Framing.Hdlc, { fcs32: 1, requireAuth: Auth.Chap }), credentials: NAMES },
  "hdlc-rohc-r": serial(Framing.Hdlc, { rohcMode: Reliable }),
  "hdlc-iphc": serial(Framing.Hdlc, { schemes: Scheme.Iphc }),
  "hdlc-keyword": serial(Framing.Hdlc, { schemes: Scheme.Keyword }),
  "hdlc-mpls": serial(Framing.Hdlc, LABELLED),
  "hdlc-described": serial(Framing.Hdlc, { schemes: DESCRIBED }),
  cslip: serial(Framing.Slip, { schemes: Scheme.Vj }),
  "compact-crtp": serial(Framing.Compact, { schemes: Scheme.Crtp }),
  "compact-voice": voice(serial(Framing.Compact)),
  "extended-rohc": serial(Framing.Extended),
  "mp-ecrtp": serial(Framing.Mp, { schemes: Scheme.Ecrtp, shortSequence: 1 }),
  "mcml-bundle": serial(Framing.Mcml, { lines: 3, shortSequence: 1 }),
  "mp-24-bits": { ...plain(Framing.Mp, { delayBudgetMs: 1 }), steady: true, longPackets: true, lengthFactor: 11 },
  qosppp: plain(Framing.Qosppp),
  "numbered-vj": serial(Framing.Hdlc, { schemes: Scheme.Vj, window: 7 }),
  "numbered-bundle": serial(Framing.Mcml, { window: 40, lines: 2 }),
  "codec-segments": rohc("mixed", Optimistic, { rohcMrru: 2000, rohcPacketSizes: [32, 64, 400] }),
  "pseudowire-rohc": pseudowire(Scheme.Rohc),
  "pseudowire-ecrtp": pseudowire(Scheme.Ecrtp),
  "l2tp-sequenced": { ...tunnel(Carrier.L2tp, L2tpRole.Lns, { l2tpSequencing: 1, l2tpHelloMs: 10 }), idleMs: 11 },
  l2tphc: { ...tunnel(Carrier.L2tphc, L2tpRole.Lac), credentials: TUNNEL_SECRET },
  lowpan: radio({ radioFcs: 1 }),
  "lowpan-tcphc": radio({ radioFcs: 1, tcphc: 1 }),
};
