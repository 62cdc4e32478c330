// How closely one node in each language agrees with the others, on a jittery link.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { launchBrowser } from '../../browser/support/browser.mjs';
import { PYTHON, PYTHON_ENV } from '../../clients/python.mjs';
import { startGodot } from '../../engines/support/godot.mjs';
import { BUILD, ROOT } from '../../system/support/daemon.mjs';
import { until } from '../../system/support/wait.mjs';
import { monotonic } from './monotonic.mjs';
import { C_NODE, JAVASCRIPT_NODE, milliseconds, percentile, report, startNode } from './nodes.mjs';
import { CLOCK_ERROR, startDaemonWithWrongClock, startJitteryProxy, startSliding } from './slide.mjs';

const RIG = 'languages';
const PROGRAMS = {
  C: [C_NODE],
  JavaScript: [JAVASCRIPT_NODE],
  Python: [[PYTHON, join(ROOT, 'tests/bench/sync/node.py')], PYTHON_ENV],
  'C#': [['mono', join(ROOT, 'build/unity/sync-node.exe')], { LD_LIBRARY_PATH: BUILD }],
};

/** It draws once, and then samples in each of Godot's frames. Returns a function that gives `[time, x]` for each. */
async function startGodotNode({ run, page }, url, display) {
  const script = `var client = main.add(CamrigClient.new(), {"url": a.url})
    var subscription = client.subscribe(a.path)
    RenderingServer.force_draw()
    var timer = JavaScriptBridge.get_interface("performance")
    await main.until(subscription.sample)
    main.kept.samples = []
    main.kept.runner = self
    main.get_tree().process_frame.connect(func(): main.kept.samples.append([timer.now(), subscription.sample().eye[0]]))`;
  await run(script, { url, path: `rigs/${RIG}/views/${display}` });
  // The zero of the page's `performance.now()`, on CLOCK_MONOTONIC.
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable');
  const zero = (await session.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'NavigationStart').value;
  return async () => (await run('return main.kept.samples')).map(([timestamp, x]) => [zero + timestamp / 1000, x]);
}

const browser = await launchBrowser();
const godot = await startGodot(browser, [320, 240]);
const daemon = await startDaemonWithWrongClock();
const slidingSince = await startSliding(daemon);
const proxy = await startJitteryProxy(daemon);
const count = Object.keys(PROGRAMS).length + 1;
await daemon.put(`/v1/rigs/${RIG}`, { layout: { type: 'wall', rows: 1, columns: count, panel: [1, 1] }, sync: { mode: 'timed' } });
const nodes = Object.values(PROGRAMS).map((command, index) => startNode(proxy.url, RIG, index, 'sample', ...command));
const godotSamples = await startGodotNode(godot, proxy.url, `r1c${count}`);
for (const node of nodes) await until(() => node.lines('connected').length > 0);
const from = monotonic() + 10;
await sleep(20_000);
const to = monotonic();
nodes.forEach(({ child }) => child.kill());
const samples = [...nodes.map((node) => node.lines('sample')), await godotSamples()];
await browser.close();
proxy.close();
await daemon.close();

console.log(`One node in each language, 1 to 20 ms of delay each way, the daemon's clock ${CLOCK_ERROR} s off; from 10 to 20 s after they connect:`);
const ages = samples.map((list) => list.filter(([time]) => time >= from && time < to).map(([time, x]) => time - slidingSince - x));
const middle = percentile(ages.flat(), 50);
for (const [index, language] of [...Object.keys(PROGRAMS), 'GDScript'].entries()) {
  const [low, high] = [1, 99].map((percent) => milliseconds(percentile(ages[index], percent) - middle));
  report(`${language}: ${ages[index].length} samples, from the median`, `${low} to ${high}`);
}
const spread = Math.max(...ages.map((list) => percentile(list, 99))) - Math.min(...ages.map((list) => percentile(list, 1)));
report('lowest 1st to highest 99th percentile', milliseconds(spread), 'under 2 ms', spread < 0.002);
