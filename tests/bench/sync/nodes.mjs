// Nodes that draw nothing and log what they would have shown, each a process on one of the libraries.
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BUILD, launch, tempFolder } from '../../system/support/daemon.mjs';
import { until } from '../../system/support/wait.mjs';

export const C_NODE = [join(BUILD, 'bench/sync-node')];
export const JAVASCRIPT_NODE = [process.execPath, fileURLToPath(new URL('node.mjs', import.meta.url))];

const logs = tempFolder();
export const milliseconds = (seconds) => `${(seconds * 1000).toFixed(2)} ms`;
export const percentile = (values, percent) => [...values].sort((a, b) => a - b)[Math.ceil((values.length * percent) / 100) - 1];

/** Prints a figure. With a target it also says whether that was met, and a miss fails the run. */
export function report(name, figure, target, met) {
  console.log(`  ${name.padEnd(44)}${String(figure).padEnd(22)}${target ? `${met ? 'met' : 'MISSED'}: ${target}` : ''}`);
  if (target && !met) process.exitCode = 1;
}

/** It writes to a file, so that reading its lines does not disturb the proxy. */
export function startNode(url, rig, index, mode, [program, ...words], env) {
  const name = `r1c${index + 1}`;
  const log = join(logs, `${rig}-${name}`);
  const output = openSync(log, 'w');
  const { child } = launch(program, [...words, url, rig, name, mode], { env, stdio: ['ignore', output, 'inherit'] });
  closeSync(output);
  /** The numbers of each whole line of a kind, of which the first is its time. */
  const lines = (kind, from = 0, to = Infinity) =>
    readFileSync(log, 'utf8')
      .split('\n')
      .slice(0, -1)
      .filter((line) => line.startsWith(`${kind} `))
      .map((line) => line.split(' ').slice(1).map(Number))
      .filter(([time]) => time >= from && time < to);
  return { name, child, lines };
}

export async function startNodes(daemon, url, rig, count, sync, javaScriptEvery) {
  await daemon.put(`/v1/rigs/${rig}`, { layout: { type: 'wall', rows: 1, columns: count, panel: [1, 1] }, sync });
  const mode = sync.mode === 'lockstep' ? 'lockstep' : 'sample';
  const nodes = Array.from({ length: count }, (_, index) => startNode(url, rig, index, mode, index % javaScriptEvery === 1 ? JAVASCRIPT_NODE : C_NODE));
  for (const node of nodes) await until(() => node.lines('connected').length > 0);
  return nodes;
}
