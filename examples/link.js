// Two ends of a link in one process. With a real line, write what `transmit` gives to the serial
// port, pass what the port reads to `receive`, and call `tick` when it asks.
import { Endpoint, Status } from "thinlink";

const device = new Endpoint();
const server = new Endpoint({ settings: { localAddress: 0xc0000201, peerAddress: 0xc0000202 } });

/** @returns {Uint8Array[]} the packets that reach the server */
function exchange() {
  for (const end of [device, server]) end.tick(performance.now());
  const packets = server.receive(device.transmit());
  device.receive(server.transmit());
  return packets;
}

for (const end of [device, server]) {
  end.open();
  end.lineUp();
}
while (!device.status(Status.Ipv4Open)) exchange();
console.log(`the device was given address ${device.status(Status.LocalAddress).toString(16)}`);

// A UDP packet that says "hi".
device.send(Buffer.from("4500001e000040004011b6cbc0000202c000020113881388000a00006869", "hex"));
for (const packet of exchange()) console.log(`the server received "${Buffer.from(packet.subarray(28))}"`);
