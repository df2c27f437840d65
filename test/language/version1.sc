# Every statement, attribute and operator of version 1. Every later release must read this file as it
# stands, and give it the same fingerprint.
Version 1;

CLASS Everything {
  Version 1;
  NiceName "All of version 1";
  Compressed_ID 0x4001;
  uncompressed_id 0b100000000000011;
  CheckBits 12;
  Parameter maxslots, ipcp_type=u_char, uput=PUTCHAR, uget=GETCHAR, size=1, ioctlname=SLOTS, pmin=2, pmax=8, pdefault=4;
  Parameter stride, size=4, pmin=1, pmax=100000, pdefault=160;
  PFlag DetailedDebugMessages, status=on;
  PFlag RequestReferences, status=off;

  PField start, fsize=16, ptype=NOCHANGE;
  PField total, fsize=16, ptype=INFERRED, formula=length, checkformula=false;
  PField a, fsize=3, ptype=DELTA;
  PField b, fsize=13, ptype=DELTA, encoding=ONEBYTE, negatives=DISALLOWED, step=[stride];
  PField c, fsize=32, ptype=delta, encoding=TWOBYTE, negatives=ALLOWED, step=[lastPayloadLength]+[lastStep(c)];
  PField ipSum, fsize=16, ptype=INFERRED, formula=[ipChecksum], otherwise=SendReference;
  PField wide, fsize=72, ptype=DELTA, encoding=THREEBYTE;
  PField d, fsize=24, ptype=DELTA, encoding=FOURBYTE, step=[%a] ? previous([b]) : {shared};
  PField noise, fsize=40, ptype=RANDOM;
  PField zero, fsize=40, ptype=INFERRED, formula=0;
  PField sum, fsize=16, ptype=INFERRED, formula=[transportChecksum], otherwise=SendField;
  PField e, fsize=32, ptype=INFERRED,
    formula=[-a + ~b * !c / +d % 7 << 1 >> 2 & 0xffffffff ^ 3 | (a < b) + (a <= b) - (a > c) + (a >= d)
      + (a == 1 || b != 2 && payloadLength)];  // C's comments too
  PVarField first, $ruletext=[a]>1, $sizetext=a*2, $maxsize=14, $starttext=4*5;
  PVarField second, sizetext=[a], maxsize=7, ptype=DELTA;
  PVarField third, sizetext=1, maxsize=1, ptype=NOCHANGE;

  StateVar shared, type=unsigned, initvalue=0xfffffffe;
  StateVar due, type=int, initvalue=-1;
  StateVar l, type=long;
  StateVar u, type=u_int;
  StateVar ul, type=u_long;
  PRule SendAsIP, ruletext=[start]>>12 != 4;
  PRule SendReference, ruletext=[curTime]>{due};
  PAction WhenSendReference, actiontext={due}=[curTime]+[ticksPerSecond];
  PAction WhenSendCompressed, Actiontext={shared}+=[a];
  PAction WhenSendCompressed, actiontext={l}++;
  PAction WhenSendAsIP, actiontext={u}--;
  PAction WhenSendAsIP, actiontext=PrintDebugMessage ("two
    lines\n");
  PComment WhenSendAsIP, actiontext=anything(at, all);
};
