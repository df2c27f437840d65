// Programs that run inside a namespace: `serve FILE`, and `stream ADDRESS COUNT SIZE GAP_MS`.
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";

const [role, ...args] = process.argv.slice(2);
const [HTTP_PORT, ECHO_PORT] = [8080, 5004];

if (role === "serve") {
  const echo = createSocket("udp6").bind(ECHO_PORT);
  echo.on("message", (bytes, from) => echo.send(bytes, from.port, from.address));
  await once(createServer((_, response) => response.end(readFileSync(args[0]))).listen(HTTP_PORT), "listening");
  console.error("serving");
} else {
  const [address, count, size, gapMs] = args;
  const socket = createSocket(address.includes(":") ? "udp6" : "udp4");
  const sent = Array.from({ length: Number(count) }, (_, n) => Buffer.alloc(Number(size), `${n} `));
  let returned = 0;
  socket.on("message", (bytes) => {
    if (!bytes.equals(sent[returned++])) process.exit(1);
    if (returned === sent.length) process.exit(0);
  });
  for (const bytes of sent) {
    socket.send(bytes, ECHO_PORT, address);
    await sleep(Number(gapMs));
  }
}
