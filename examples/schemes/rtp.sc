# RTP over UDP and IPv4, on any port.
Version 1;

class RTP {
  Compressed_ID 0x0099;
  UnCompressed_ID 0x009b;

  PField version,     fsize=4,  ptype=NOCHANGE;
  PField headerWords, fsize=4,  ptype=NOCHANGE;
  PField tos,         fsize=8,  ptype=NOCHANGE;
  PField totalLength, fsize=16, ptype=INFERRED, formula=[length];
  PField id,          fsize=16, ptype=DELTA, step=1;
  PField fragment,    fsize=16, ptype=NOCHANGE;
  PField ttl,         fsize=8,  ptype=NOCHANGE;
  PField protocol,    fsize=8,  ptype=NOCHANGE;
  PField ipSum,       fsize=16, ptype=INFERRED, formula=[ipChecksum];
  PField addresses,   fsize=64, ptype=NOCHANGE;

  PField ports,       fsize=32, ptype=NOCHANGE;
  PField udpLength,   fsize=16, ptype=INFERRED, formula=[length]-20;
  PField udpSum,      fsize=16, ptype=RANDOM;

  PField rtpVersion,  fsize=2,  ptype=NOCHANGE;
  PField padExtend,   fsize=2,  ptype=NOCHANGE;
  PField csrcCount,   fsize=4,  ptype=DELTA;
  PField marker,      fsize=1,  ptype=RANDOM;
  PField payloadType, fsize=7,  ptype=NOCHANGE;
  PField sequence,    fsize=16, ptype=DELTA, step=1;
  # The stride depends on the codec, so it is learnt from the flow.
  PField timestamp,   fsize=32, ptype=DELTA, step=[lastStep(timestamp)];
  PField ssrc,        fsize=32, ptype=NOCHANGE;
  PVarField csrcs, $sizetext=[csrcCount]*4, $maxsize=60, ptype=DELTA;

  PRule SendAsIP, ruletext=[version]!=4 || [headerWords]!=5 || [protocol]!=17 || [fragment]&0x3fff;
  # RTCP's packet types read as these payload types (RFC 5761 section 4).
  PRule SendAsIP, ruletext=[rtpVersion]!=2 || ([payloadType]>=64 && [payloadType]<=95);

  StateVar refreshAt, type=int, initvalue=0;
  PRule SendReference, ruletext=[curTime]>{refreshAt};
  PAction WhenSendReference, actiontext={refreshAt}=[curTime]+2*[ticksPerSecond];
}
