import assert from 'node:assert/strict';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { camrigctl } from './support/camrigctl.mjs';
import { BUILD, ROOT, run, startDaemon } from './support/daemon.mjs';
import { CAPTURE, startVrpnServer } from './support/vrpn.mjs';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const flagsIn = (help) => help.match(/(?<=^ {2})--[a-z-]+/gm) ?? [];
const overview = await camrigctl().text('--help');
const commands = /Commands:\n([^]*?)\n\n/.exec(overview)[1].match(/(?<=^ {2})[a-z]+( [a-z]+)?/gm);

/** What bash offers for the last word of the line. */
async function complete(line, env) {
  const program = line.split(' ')[0];
  const script = `. /usr/share/bash-completion/bash_completion; . systemd/completion/${program}
    COMP_LINE=$1 COMP_POINT=\${#1}; read -ra COMP_WORDS <<<"$1"; [[ $1 == *' ' ]] && COMP_WORDS+=('')
    COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _${program}; echo "\${COMPREPLY[@]}"`;
  const { stdout } = await run('bash', ['-c', script, 'bash', line], {
    cwd: ROOT,
    env: { PATH: `${BUILD}:${process.env.PATH}`, ...env },
  });
  return stdout.trim();
}

describe('usage', { concurrency: 3 }, () => {
  test('a wrong command line exits with 2, says what is wrong and sends nothing', async (t) => {
    const daemon = await startDaemon(t);
    const ctl = camrigctl({ CAMRIG_URL: daemon.url });
    for (const [command, message] of [
      [[], /a command is needed/],
      ['lst --json=0', /did you mean "list"/],
      ['rig lobby --rows 2', /one of wall, ring, projectors, dome, cave, cube/],
      ['get', /get needs TARGET/],
      ['stop main now', /"now" is one too many/],
      ['get main --clp vulkan', /did you mean "--clip"/],
      ['get main --wait', /--wait is not an option of get/],
      ['get main --clip', /--clip needs a value/],
      ['get ../x --url ftp://host', /URL is like/],
      [['get', 'my camera'], /name/],
      ['set main yaw 30', /"yaw" is neither FIELD=VALUE nor a file/],
      ['set main eye=[1,2', /the value of eye: not JSON/],
      ['set main yaw=1 --easing linear', /--easing needs --transition/],
      ['set main yaw=1 --transition 1,5', /decimal point/],
      ['move --transition 1', /move needs --orbit/],
      ['move --orbit 30', /--orbit takes AZ,EL/],
      ['rig wall a --rows 1 --columns 1', /needs --panel WxH/],
      ['rig wall a --rows 1 --columns 1 --panel 1,21x0,68', /decimal point/],
      ['follow rigs/a', /watch takes any path/],
      ['follow main --rate 0', /--rate must be from/],
      [['list', '--token', 'a\r\nb: c'], /the token has/],
    ]) {
      await ctl.fails(command, 2, message);
    }
    await ctl.fails('list', 2, /CAMRIG_TIMEOUT takes SECONDS/, { env: { CAMRIG_TIMEOUT: 'soon' } });
    await ctl.text('list --timeout 30', { env: { CAMRIG_TIMEOUT: 'soon' } });
    assert.equal((await daemon.get('/v1/backup')).rev, 1);
  });

  test('each command has help with an example that runs, and is in the manuals', async (t) => {
    const tracker = await startVrpnServer(t);
    const daemon = await startDaemon(t, { args: ['--input', `vrpn://127.0.0.1:${tracker.port}/rigs/lab?device=DTrack`] });
    (await tracker.accept()).write(CAPTURE);
    const ctl = camrigctl({ CAMRIG_URL: daemon.url });
    await daemon.put('/v1/presets/stage', { from: 'main' });
    await daemon.put('/v1/paths/tour', { keys: [{ time: 0 }, { time: 9, yaw: 20 }] });
    copyFileSync(join(ROOT, 'tests/fixtures/import/corner.json'), join(ctl.cwd, 'room.json'));
    const manual = await run('man', ['--warnings', '-l', join(BUILD, 'camrigctl.1')], { env: { LC_ALL: 'C', MANWIDTH: '200' } });
    assert.equal(manual.stderr, '');
    assert.ok(commands.includes('rig wall') && commands.includes('restore'));
    for (const command of commands) {
      const help = await ctl.text(`${command} --help`);
      await ctl.text(/^Example: camrigctl (.*)/m.exec(help)[1]);
      for (const word of [command, ...flagsIn(help), ...flagsIn(overview)]) {
        assert.ok(manual.stdout.includes(word), `camrigctl.1 lacks ${word}`);
        assert.ok(read('docs/camrigctl.md').includes(`\`${word}`), `camrigctl.md lacks ${word}`);
      }
    }
  });

  test("camrigd's manual page has just the flags of its help", async () => {
    const { stdout: help } = await run(join(BUILD, 'camrigd'), ['--help']);
    const documented = read('systemd/camrigd.8').replaceAll('\\-', '-').match(/(?<=^\.TP\n\.BI? )--[a-z-]+/gm);
    assert.deepEqual(documented, flagsIn(help));
    const manual = await run('man', ['--warnings', '-l', join(ROOT, 'systemd/camrigd.8')]);
    assert.deepEqual([manual.status, manual.stderr], [0, '']);
  });

  test('both programs have the version of the Makefile', async () => {
    const version = /^VERSION := (.*)/m.exec(read('Makefile'))[1];
    assert.equal(await camrigctl().text('--version'), `camrigctl ${version}\n`);
    assert.equal((await run(join(BUILD, 'camrigd'), ['--version'])).stdout, `camrigd ${version}\n`);
    assert.ok(read('debian/changelog').startsWith(`camrig (${version})`));
  });

  test('bash completes commands, options and names', async (t) => {
    const daemon = await startDaemon(t);
    await daemon.put('/v1/rigs/lobby', { layout: { type: 'cube' } });
    await daemon.put('/v1/presets/stage', { from: 'main' });
    for (const [line, expected] of [
      ['camrigctl re', 'record report restore'],
      ['camrigctl --json rig c', 'cave cube'],
      ['camrigctl rig wall a --p', '--panel --pixels'],
      ['camrigctl get main --clip v', 'vulkan'],
      ['camrigctl --timeout 5 get m', 'main'],
      ['camrigctl get rigs/l', 'rigs/lobby'],
      ['camrigctl follow rigs/lobby/views/f', 'rigs/lobby/views/front'],
      ['camrigctl preset recall ', 'stage'],
      ['camrigctl preset recall stage ', 'main'],
      ['camrigd --allow-', '--allow-origin --allow-host'],
    ]) {
      assert.equal(await complete(line, { CAMRIG_URL: daemon.url }), expected, line);
    }
  });
});
