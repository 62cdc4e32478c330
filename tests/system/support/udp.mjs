// Packets as trackers and control surfaces send them, and a daemon that listens for them.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { startDaemon } from './daemon.mjs';
import { until } from './wait.mjs';

const padded = (text) => Buffer.concat([Buffer.from(text)], (Math.floor(Buffer.byteLength(text) / 4) + 1) * 4);

function number(size, write, value) {
  const bytes = Buffer.alloc(size);
  bytes[write](value);
  return bytes;
}

/** An OSC message of floats and strings. */
export function osc(address, ...values) {
  const isText = (value) => typeof value === 'string';
  const tags = values.map((value) => (isText(value) ? 's' : 'f')).join('');
  const parts = values.map((value) => (isText(value) ? padded(value) : number(4, 'writeFloatBE', value)));
  return Buffer.concat([padded(address), padded(`,${tags}`), ...parts]);
}

export function bundle(...packets) {
  const elements = packets.flatMap((packet) => [number(4, 'writeUInt32BE', packet.length), packet]);
  return Buffer.concat([padded('#bundle'), number(8, 'writeBigUInt64BE', 1n), ...elements]);
}

/** A FreeD D1 message, from degrees and millimetres. */
export function freed({ id = 1, pan = 0, tilt = 0, roll = 0, x = 0, y = 0, z = 0, zoom = 0, type = 0xd1 }) {
  const bytes = Buffer.concat([Buffer.from([type, id])], 29);
  const fields = [pan * 32768, tilt * 32768, roll * 32768, x * 64, y * 64, z * 64, zoom];
  fields.forEach((value, i) => bytes.writeIntBE(value, 2 + 3 * i, 3));
  bytes[28] = bytes.reduce((rest, byte) => rest - byte, 0x40) & 0xff;
  return bytes;
}

export const opentrack = (...values) => Buffer.concat(values.map((value) => number(8, 'writeDoubleLE', value)));

/** A frame of DTrack, from lines such as those of `dtrackBody`. */
export const dtrack = (...lines) => Buffer.from(['fr 21753', 'ts 39596.024831', '6dcal 3', ...lines, ''].join('\r\n'));

/** From millimetres and a matrix by columns. */
export const dtrackBody = (id, position, matrix = '1 0 0 0 1 0 0 0 1') => `[${id} 1.000][${position.join(' ')} 0 0 0][${matrix}]`;

/** A socket on loopback that keeps what it gets in `packets`. */
export async function startReceiver(t, port = 0) {
  const socket = createSocket('udp4').bind(port, '127.0.0.1');
  await once(socket, 'listening');
  t.after(() => socket.close());
  const packets = [];
  socket.on('message', (packet) => packets.push(packet));
  return { socket, packets, port: socket.address().port };
}

/** A port on loopback that was free just now. */
export async function freeUdpPort() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  const { port } = socket.address();
  await promisify(socket.close).call(socket);
  return port;
}

/** A daemon with these `--input` URLs, and ways to reach the first of them on loopback. An array holds other flags. */
export async function startInputs(t, ...urls) {
  const daemon = await startDaemon(t, { args: urls.flatMap((url) => (Array.isArray(url) ? url : ['--input', url])) });
  const status = async (index = 0) => (await daemon.get('/v1/nodes')).inputs[index];
  const { port, hostname } = new URL((await status()).url);
  const socket = createSocket(hostname === '[::1]' ? 'udp6' : 'udp4');
  t.after(() => socket.close());

  /** Runs `act`, and waits until the input has handled `count` more packets. */
  async function expect(count, act) {
    const { packets } = await status();
    await act();
    await until(async () => (await status()).packets === packets + count);
  }
  async function post(packets) {
    for (const packet of packets) {
      await promisify(socket.send).call(socket, packet, Number(port), hostname.replace(/[[\]]/g, ''));
    }
  }
  /** The daemon stands still while these are sent, so it finds them all waiting. */
  async function postAtOnce(packets) {
    daemon.process.child.kill('SIGSTOP');
    await post(packets);
    daemon.process.child.kill('SIGCONT');
  }
  const send = (...packets) => expect(packets.length, () => post(packets));
  const burst = (...packets) => expect(packets.length, () => postAtOnce(packets));
  return { daemon, port, status, expect, post, send, burst };
}
