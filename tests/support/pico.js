// A Raspberry Pi Pico in rp2040js. It boots the flash image that it is given, with UART0 on a loopback port.
const fs = require("fs");
const net = require("net");
const { Simulator } = require("rp2040js");

const FLASH = 0x10000000, BOOT_COPY = 0x20041f00, BOOT_BYTES = 256;
const { rp2040: chip, clock } = new Simulator();
const image = fs.readFileSync(process.argv[2]);
const [uart] = chip.uart;
chip.logger = { debug() {}, info() {}, warn() {}, error: (where, what) => console.error(where, what) };

// What the boot ROM does, which the simulator comes without.
chip.flash.set(image);
image.subarray(0, BOOT_BYTES).forEach((byte, at) => chip.writeUint8(BOOT_COPY + at, byte));
chip.core.SP = BOOT_COPY;
chip.core.PC = BOOT_COPY;

const server = net.createServer({ noDelay: true }, (host) => {
  const received = [], sent = [];
  host.on("data", (bytes) => received.push(...bytes));
  host.on("close", () => process.exit());
  uart.onByte = (byte) => sent.push(byte);
  (function run() {
    for (let i = 0; i < 20000; i++) {
      if (received.length && !uart.rxFIFO.full && uart.enabled) uart.feedByte(received.shift());
      clock.tick(chip.core.executeInstruction() * 1e9 / 125e6);
    }
    if (sent.length) {
      const wired = [0, 1].every((pin) => chip.gpio[pin].functionSelect === 2);
      if (chip.core.PC < FLASH || !wired || Math.abs(uart.baudRate / 115200 - 1) > 0.01) throw Error("the UART is not set up");
      host.write(Buffer.from(sent.splice(0)));
    }
    setImmediate(run);
  })();
});
server.listen(0, "127.0.0.1", () => console.log(server.address().port));
