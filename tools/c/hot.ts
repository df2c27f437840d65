// Which of the core's functions the C compiler should make fast. It makes all others small: they run
// while a link negotiates, a context changes or something has gone wrong.

/** By the start of a function's name, which is its file's path and then its own, with `_` between. */
const HOT: string[] = [
  "base_(bytes|checksum_(addWord|fold)|clock|crc_crcByte|fcs16|frame|report|ring|settings_setting)",
  "wire_(ip|ipv4|ipv6|rtp|tcp|udp)_",
  "framing_(encapsulation|hdlc_(?!framer_putClosing|deframer_Deframer_moveTo)|out|slip|suspend_compact|multilink_prefixes_Prefixes_(find|ownOf|peerOf))",
  "link_(classifier|codec|delivery|input|job|packing|queues)",
  "link_dispatch_receive(Information|WholePacket|Packet|Data)",
  "link_outlet_(Outlet_(delimit|noteClosed)|agreedFcsSize|encapsulate|openPlain)",
  "link_receiver_(pushLineBytes|pushHdlc|endFrame|restartDeframer|fitBehindSuspended)",
  "link_scheduler_(Scheduler_(next|finish)|takeOnlyCandidate|loadPacket|loadSchemePacket|nextPacket|occupy)",
  "link_sender_(pullLineBytes|writeSome|openFrame|openDirect)",
  "link_suspending_(Suspending_openFrame|beginFragment|chooseClass)",
  "ppp_(compression_Compression_(sending|receiving)|timers_runTimers|echo_notePeerAlive)",
  "compress_(overtaking|schemes_.*_(compress|decompress|poll|owner|isAmong)$)",
  "compress_vj_(format_(put|take)Number|scheme_VjScheme_(compress|decompress|owns))",
  "compress_vj_(compressor_(?!start|refresh|findSlot|keepsOptions)|decompressor_restoreCompressed)",
  "compress_rohc_(scheme_RohcScheme_(compress|decompress|owns|poll)|formats_steady|pace_Pace_noteIfWithin)",
  "compress_rohc_crc_(steadyCrc3|withIpv4Words|narrowed)",
  "compress_rohc_compressor_(compressor_(compressRohc|compressSteady|endHead)|policy_is(Refresh)?Due)",
  "compress_rohc_compressor_(steady_(?!mayStartRun|endSteadyRun|lookUp)|admission_(note\\w*Use|mayMove))",
  "compress_rohc_decompressor_(decompressor_decompressRohc|steady_restoreSteady)",
  "(index_)?(tick|reserve|send|transmit|receive|deliver|output|lineBuffer|codecBuffer|(de)?compress|outputProtocol)$",
];

/** ROHC's TCP profile, with the parts of the framework that its steady packets pass through. */
const HOT_WITH_TCP: string[] = [
  "compress_rohc_tcp_(\\w+_steady|crc_(foldOnto|crc3OfFolded)|formats_(base_formatOf|options_timestampShift))",
  "compress_rohc_tcp_compressor_(sender_senderOf|distance_leapsFrom|window_Window_(add|mark)|packets_noteTcpSent)",
  "compress_rohc_tcp_compressor_observe_observe(Progress|SeqScaling|AckScaling)",
  "compress_rohc_tcp_decompressor_(receiver_receiverOf|compressed_hintsAtOutage|outcome_note)",
  "compress_rohc_compressor_(admission_firstContextOf|identity_hashSocket|compressor_(compressTcp|fits|beginHead))",
  "compress_rohc_encoding_(lsb_decodeLsb|variable_variable)",
  "base_(checksum|random_scramble)",
];

/** The hot ones among the names of all of a core's functions. */
export function hotAmong(names: string[]): Set<string> {
  const hasTcp = names.some((name) => name.includes("_rohc_tcp_"));
  const pattern = new RegExp(`^w2c_core_(${[...HOT, ...(hasTcp ? HOT_WITH_TCP : [])].join("|")})`);
  return new Set(names.filter((name) => pattern.test(name.replace(/_\d+$/, ""))));
}
