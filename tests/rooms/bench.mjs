// Aligns rendered rooms. FIRST_SEED draws other rooms, T picks some by title, and ROOMS names the
// folder that keeps their photos.
import { join } from 'node:path';
import { launchBrowser } from '../browser/support/browser.mjs';
import { camrigctl } from '../system/support/camrigctl.mjs';
import { BUILD, Daemon } from '../system/support/daemon.mjs';
import { makeRig, panelErrors, screenshots, seamErrors } from './measure.mjs';
import { photograph } from './photo.mjs';
import { panelRoom, phoneFor, phonesAlong, projectorRoom } from './rooms.mjs';

const { FIRST_SEED = 101, T = '', ROOMS = join(BUILD, 'rooms') } = process.env;

/** In pixels. Seams that are worse get a second round. */
const GOOD_ENOUGH = 0.4;

const LAYOUTS = [[1, 2], [1, 3], [1, 3], [2, 2], [1, 5], [2, 3]];
const PLANS = [
  ...[false, true].flatMap((curved) =>
    LAYOUTS.map(([rows, columns]) => ({ title: `${curved ? 'cylinder' : 'flat'} ${rows}x${columns}`, rows, columns, curved })),
  ),
  ...Array(3).fill({ title: 'panels 3x4', rows: 3, columns: 4, panels: true }),
];

async function alignOnce(context, daemon, room, { columns, panels }, take) {
  const ctl = camrigctl({ CAMRIG_URL: daemon.url });
  await ctl.text('align room --start');
  const slides = await screenshots(context, daemon, room);
  const photos = [];
  for (const phone of columns > 3 && !panels ? phonesAlong(room, take) : [phoneFor(room, take)]) {
    photos.push(await photograph(room, slides, phone, ROOMS));
  }
  const start = performance.now();
  const { displays, warnings } = await ctl.json(['align', 'room', ...photos]);
  const seconds = (performance.now() - start) / 1000 / photos.length;
  const { rms, worst } = await (panels ? panelErrors : seamErrors)(daemon, room);
  const reported = Math.max(...Object.values(displays).map(({ error }) => error));
  const cells = [rms, worst, reported, seconds].map((value) => value.toFixed(2));
  return { rms, cells: [photos.length, ...cells, ...warnings] };
}

const browser = await launchBrowser();
const context = await browser.newContext();
console.log(['room'.padEnd(12), 'seed', 'round', 'photos', 'RMS px', 'worst', 'claimed', 's a photo'].join('\t'));
for (const [i, plan] of PLANS.entries()) {
  if (!new RegExp(T).test(plan.title)) continue;
  const room = (plan.panels ? panelRoom : projectorRoom)(Number(FIRST_SEED) + i, plan);
  const daemon = await new Daemon().start();
  try {
    await makeRig(daemon, room);
    for (const take of [1, 2]) {
      const { rms, cells } = await alignOnce(context, daemon, room, plan, take);
      console.log([plan.title.padEnd(12), room.seed, take, ...cells].join('\t'));
      if (plan.panels || rms < GOOD_ENOUGH) break;
    }
  } catch (failure) {
    console.log(`${plan.title}\t${room.seed}\t${failure.message}`);
    process.exitCode = 1;
  } finally {
    await daemon.close();
  }
}
await browser.close();
