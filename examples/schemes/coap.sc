# CoAP (RFC 7252) over UDP and IPv6.
Version 1;

class CoAP {
  Compressed_ID 0x009d;
  UnCompressed_ID 0x009f;

  PField version,      fsize=4,   ptype=NOCHANGE;
  PField trafficClass, fsize=8,   ptype=NOCHANGE;
  # Linux gives each socket a new label, and some clients open a socket for each request.
  PField flowLabel,    fsize=20,  ptype=DELTA, encoding=THREEBYTE;
  PField ipLength,     fsize=16,  ptype=INFERRED, formula=[length]-40;
  PField nextHeader,   fsize=8,   ptype=NOCHANGE;
  PField hopLimit,     fsize=8,   ptype=NOCHANGE;
  PField source,       fsize=128, ptype=NOCHANGE;
  PField destination,  fsize=128, ptype=NOCHANGE;

  # A new socket may have a new port too, which need not cost a new context.
  PField sourcePort,   fsize=16,  ptype=DELTA, encoding=TWOBYTE;
  PField destPort,     fsize=16,  ptype=DELTA, encoding=TWOBYTE;
  PField udpLength,    fsize=16,  ptype=INFERRED, formula=[ipLength];
  PField udpSum,       fsize=16,  ptype=RANDOM;

  PField coapVersion,  fsize=2,   ptype=NOCHANGE;
  PField type,         fsize=2,   ptype=DELTA;
  PField tokenLength,  fsize=4,   ptype=DELTA;
  PField code,         fsize=8,   ptype=DELTA;
  PField messageId,    fsize=16,  ptype=RANDOM;
  PVarField token, $sizetext=[tokenLength], $maxsize=8, ptype=DELTA;

  Parameter coapPort, size=2, pdefault=5683;
  PRule SendAsIP, ruletext=[version]!=6 || [nextHeader]!=17 || [coapVersion]!=1;
  PRule SendAsIP, ruletext=[sourcePort]!=[coapPort] && [destPort]!=[coapPort];

  # Counted in packets, because a sensor may send one a minute.
  StateVar sinceReference, type=int, initvalue=0;
  PRule SendReference, ruletext={sinceReference}>=32;
  PAction WhenSendReference, actiontext={sinceReference}=0;
  PAction WhenSendCompressed, actiontext={sinceReference}={sinceReference}+1;
}
