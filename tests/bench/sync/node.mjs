// The twin of node.c, on the JavaScript client.
import { writeSync } from 'node:fs';
import { connect } from '../../../clients/js/dist/node.js';
import { monotonic } from './monotonic.mjs';

const RATE = 60;
const [url, rig, display, mode] = process.argv.slice(2);
const print = (...words) => writeSync(1, `${words.join(' ')}\n`);
const client = connect(url, { name: display, onState: (state) => print(state, monotonic()) });

function sample(subscription) {
  const timestamp = performance.now();
  const view = subscription.sample(client.now(timestamp));
  if (view) print('sample', monotonic(timestamp), view.eye[0]);
  // A timer may fire a little early, which must not count as the frame before.
  const next = Math.ceil(monotonic() * RATE + 0.2) / RATE;
  setTimeout(sample, (next - monotonic()) * 1000, subscription);
}

if (mode === 'lockstep') {
  const swap = ({ frame, views }) => print('swap', monotonic(), frame, views[display].rev, views[display].eye[0]);
  client.lockstep(rig, { displays: [display], draw() {}, swap });
} else {
  sample(client.subscribe(`rigs/${rig}/views/${display}`));
}
