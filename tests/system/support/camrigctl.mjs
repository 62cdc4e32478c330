import assert from 'node:assert/strict';
import { join } from 'node:path';
import { BUILD, launch, run, tempFolder } from './daemon.mjs';

export const CAMRIGCTL = join(BUILD, 'camrigctl');

/**
 * camrigctl with these variables, in a folder of its own. A command is an array of words, or a
 * string of them with spaces between.
 */
export function camrigctl(env = {}, program = CAMRIGCTL) {
  const cwd = tempFolder();
  const call = (how) => (command, options) =>
    how(program, Array.isArray(command) ? command : command.split(' '), {
      cwd,
      ...options,
      env: { XDG_STATE_HOME: cwd, ...env, ...options?.env },
    });
  const ctl = { cwd, run: call(run), launch: call(launch) };

  /** The output of a command that must succeed. */
  ctl.text = async (command, options) => {
    const { status, stdout, stderr } = await ctl.run(command, options);
    assert.equal(status, 0, `${command}: ${stderr}`);
    return stdout;
  };
  ctl.json = async (command, options) =>
    JSON.parse(await ctl.text(command, { ...options, env: { CAMRIG_JSON: '1', ...options?.env } }));

  /** Asserts the exit status, the message, and that nothing went to standard output. */
  ctl.fails = async (command, status, message, options) => {
    const result = await ctl.run(command, options);
    assert.match(result.stderr, message);
    assert.deepEqual([result.status, result.stdout], [status, ''], `${command}: ${result.stderr}`);
    return result;
  };
  return ctl;
}

/** The whole lines that a launched program has printed so far. */
export const linesOf = (running) => running.stdout.split('\n').slice(0, -1);
