// A radio on a gateway's standard input.

import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "./harness.js";

const BYTES_PER_MS = 32;
/** With a reply window longer than a test's patience, so that nothing passes by waiting it out. */
export const RADIO_CONFIG = `[watch]\nreply_window = "4m"\n[[channel]]\nname = "EMS 1"\ndevice = "stdin"\nsample_rate = 16000\n`;

/** Sends silence in real time until it is given a clip. @param {import("./harness.js").Gateway} gateway */
export function goOnAir(gateway) {
  let waiting = Buffer.alloc(0);
  let sentUntil = Date.now();
  const timer = setInterval(() => {
    const packet = Buffer.alloc((Date.now() - sentUntil) * BYTES_PER_MS);
    sentUntil += packet.length / BYTES_PER_MS;
    waiting = waiting.subarray(waiting.copy(packet));
    gateway.process?.stdin.write(packet);
  }, 20);
  return {
    /** @param {string} name A file of audio-fixtures/clips. */
    send(name) {
      const raw = "-t raw -e signed -b 16 -r 16000 - pad 1 0".split(" ");
      waiting = execFileSync("sox", [join(ROOT, "audio-fixtures/clips", name), ...raw]);
    },
    stop: () => clearInterval(timer),
  };
}
