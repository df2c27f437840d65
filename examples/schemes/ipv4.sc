# IPv4 alone, whatever it carries.
Version 1;

class IPv4 {
  Compressed_ID 0x0091;
  UnCompressed_ID 0x0093;

  PField version,     fsize=4,  ptype=NOCHANGE;
  PField headerWords, fsize=4,  ptype=NOCHANGE;
  PField tos,         fsize=8,  ptype=NOCHANGE;
  PField totalLength, fsize=16, ptype=INFERRED, formula=[length];
  PField id,          fsize=16, ptype=DELTA, step=1, encoding=VARONETHREE, negatives=ALLOWED;
  PField fragment,    fsize=16, ptype=NOCHANGE;
  PField ttl,         fsize=8,  ptype=NOCHANGE;
  PField protocol,    fsize=8,  ptype=NOCHANGE;
  PField checksum,    fsize=16, ptype=INFERRED, formula=[ipChecksum];
  PField source,      fsize=32, ptype=NOCHANGE;
  PField destination, fsize=32, ptype=NOCHANGE;
  PVarField options, $ruletext=[headerWords]>5, $sizetext=([headerWords]-5)*4, $maxsize=40, ptype=DELTA;

  # Each fragment would be a flow of its own.
  PRule SendAsIP, ruletext=[version]!=4 || [fragment]&0x3fff;

  StateVar refreshAt, type=int, initvalue=0;
  PRule SendReference, ruletext=[curTime]>{refreshAt};
  PAction WhenSendReference, actiontext={refreshAt}=[curTime]+5*[ticksPerSecond];
}
