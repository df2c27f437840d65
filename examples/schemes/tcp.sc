# TCP over IPv4. Keystrokes, their echoes and their acknowledgements take two bytes of header.
Version 1;

class TCP {
  Compressed_ID 0x0095;
  UnCompressed_ID 0x0097;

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
  # A retransmission steps back, and so is sent as a reference.
  PField sequence,    fsize=32, ptype=DELTA, step=[lastPayloadLength], negatives=DISALLOWED;
  # An echo acknowledges as much as it sends.
  PField ack,         fsize=32, ptype=DELTA, step=[lastPayloadLength], negatives=DISALLOWED;
  PField dataWords,   fsize=4,  ptype=DELTA;
  PField reserved,    fsize=4,  ptype=NOCHANGE;
  PField highFlags,   fsize=4,  ptype=DELTA;
  PField push,        fsize=1,  ptype=RANDOM;
  PField rstSynFin,   fsize=3,  ptype=INFERRED, formula=0;
  PField window,      fsize=16, ptype=DELTA;
  # The far end computes the checksum anew, and a wrong one is sent as it is. With ptype=RANDOM it
  # travels end to end, for two bytes more.
  PField tcpSum,      fsize=16, ptype=INFERRED, formula=[transportChecksum], otherwise=SendField;
  PField urgent,      fsize=16, ptype=DELTA;
  PVarField options, $ruletext=[dataWords]>5, $sizetext=([dataWords]-5)*4, $maxsize=40, ptype=DELTA;

  PRule SendAsIP, ruletext=[version]!=4 || [headerWords]!=5 || [protocol]!=6 || [fragment]&0x3fff;
  PRule SendAsIP, ruletext=[rstSynFin];

  # The last segment once more.
  PRule SendReference, ruletext=[payloadLength] && [lastPayloadLength] && ![%sequence];
  StateVar refreshAt, type=int, initvalue=0;
  PRule SendReference, ruletext=[curTime]>{refreshAt};
  PAction WhenSendReference, actiontext={refreshAt}=[curTime]+5*[ticksPerSecond];
}
