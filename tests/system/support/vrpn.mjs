// A stand-in for a VRPN server, and the messages that one sends.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { ROOT } from './daemon.mjs';
import { until } from './wait.mjs';

/** All that a VRPN 07.38 server sent to one client: sensors 0 and 1 of the device `DTrack`. */
export const CAPTURE = readFileSync(join(ROOT, 'tests/fixtures/vrpn/two-sensors.bin'));

function numbers(size, write, values) {
  const bytes = Buffer.alloc(size * values.length);
  values.forEach((value, i) => bytes[write](value, size * i));
  return bytes;
}
const words = (...values) => numbers(4, 'writeInt32BE', values);
const doubles = (...values) => numbers(8, 'writeDoubleBE', values);

export function message(sender, type, ...parts) {
  const length = 24 + Buffer.concat(parts).length;
  return Buffer.concat([words(length, 0, 0, sender, type, 0), ...parts], Math.ceil(length / 8) * 8);
}

const named = (type) => (name, id) => message(id, type, words(name.length + 1), Buffer.from(`${name}\0`));
const TYPES = ['vrpn_Tracker Pos_Quat', 'vrpn_Button Change', 'vrpn_Button States', 'vrpn_Analog Channel'];

/** The cookie and the names. The messages below take a device by its place in this list. */
export const greeting = (...devices) => Buffer.concat([CAPTURE.subarray(0, 24), ...devices.map(named(-1)), ...TYPES.map(named(-2))]);
export const pose = (device, sensor, position, quaternion = [0, 0, 0, 1]) => message(device, 0, words(sensor, 0), doubles(...position, ...quaternion));
export const button = (device, number, state) => message(device, 1, words(number, state));
export const buttons = (device, ...states) => message(device, 2, words(states.length, ...states));
export const analog = (device, ...values) => message(device, 3, doubles(values.length, ...values));

/** `accept()` gives the next client's socket, once that has sent its `cookie`. */
export async function startVrpnServer(t, port = 0) {
  const sockets = [];
  const waiting = [];
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.push(socket);
    socket.on('error', () => {});
    socket.on('close', () => waiting.includes(socket) && waiting.splice(waiting.indexOf(socket), 1));
    socket.once('data', (cookie) => waiting.push(Object.assign(socket, { cookie })));
  }).listen(port, '127.0.0.1');
  await once(server, 'listening');
  function stop() {
    sockets.forEach((socket) => socket.destroy());
    return new Promise((resolve) => server.close(resolve));
  }
  t.after(stop);
  return { port: server.address().port, stop, accept: () => until(() => waiting.shift()) };
}
