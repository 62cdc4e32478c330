import assert from 'node:assert/strict';
import { createSocket } from 'node:dgram';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { camrigctl, linesOf } from './support/camrigctl.mjs';
import { startDaemon } from './support/daemon.mjs';
import { assertNear } from './support/numbers.mjs';
import { until, within } from './support/wait.mjs';

async function start(t, options) {
  const daemon = await startDaemon(t, options);
  return { daemon, ctl: camrigctl({ CAMRIG_URL: daemon.url }) };
}

describe('camrigctl', { concurrency: 3 }, () => {
  test('sets, gets, lists and deletes', async (t) => {
    const { daemon, ctl } = await start(t);
    await ctl.text('set main eye=0,2,8 yaw=30 projection.fovy=45');
    const camera = await daemon.get('/v1/cameras/main');
    assert.deepEqual([camera.eye, camera.yaw, camera.projection.fovy, camera.source], [[0, 2, 8], 30, 45, 'camrigctl']);
    assert.deepEqual(await ctl.json('get main --clip vulkan'), await daemon.get('/v1/cameras/main?clip=vulkan'));
    assert.match(await ctl.text('get /v1/cameras/main/'), /^eye +0,2,8\n[^]*^projection\.fovy +45$/m);
    assert.equal(await ctl.text('get main eye --axes z-up'), '0,-8,2\n');
    await ctl.fails('get main fovy', 1, /did you mean "projection.fovy"/);

    const changes = ['label=2024', 'data={"a":[1]}', 'data.on=true', 'data.name=7', 'projection.far=null'];
    assert.equal(await ctl.text(['set', 'side', ...changes]), 'created cameras/side\n');
    const side = await daemon.get('/v1/cameras/side');
    assert.deepEqual([side.label, side.data, side.projection.far], ['2024', { a: [1], on: true, name: 7 }, null]);
    await daemon.patch('/v1/cameras/main', { label: 'a\u001b[2J\nb' });
    assert.equal(await ctl.text('list'), 'main  a?[2J?b\nside  2024\n');
    assert.equal(await ctl.text('list side'), 'side  2024\n');
    await ctl.text('delete cameras/side');
    await ctl.fails('delete side', 1, /no camera "side"/);
  });

  test('prints no control character that a terminal would obey', async (t) => {
    const { daemon, ctl } = await start(t);
    const text = 'a\u009b2J\u007f\u0085';
    await daemon.patch('/v1/cameras/main', { label: text, data: { text } });
    for (const command of ['--json get main', 'follow main --count 1', '--json watch main --count 1']) {
      const printed = await ctl.text(command);
      assert.doesNotMatch(printed, /[\u007f-\u009f]/, command);
      assert.equal(JSON.parse(printed).data.text, text, command);
    }
  });

  test('tells a refusal in words or as JSON, and changes nothing', async (t) => {
    const { daemon, ctl } = await start(t);
    const before = await daemon.get('/v1/backup');
    await ctl.fails('set main yaw=5 pich=3', 1, /did you mean "pitch"/);
    await ctl.fails('set main preset=nowhere', 1, /"nowhere".* no such preset/);
    await ctl.fails('set other preset=nowhere', 1, /"nowhere".* no such preset/);
    await ctl.fails('set main yaw=5 --if-rev 99', 1, /rev/);
    const { stderr } = await ctl.fails('set main projection.near=-1 --json', 1, /near/);
    assert.deepEqual([JSON.parse(stderr).status, JSON.parse(stderr).field], [422, 'projection.near']);
    assert.deepEqual(await daemon.get('/v1/backup'), before);
    assert.match((await ctl.run('set main projection.fovy=1')).stderr, /warning: .*radians/);
  });

  test('takes a document from a file, in any encoding', async (t) => {
    const { daemon, ctl } = await start(t);
    await daemon.patch('/v1/cameras/main', { label: 'Façade', azimuth: 40 });
    const text = await ctl.text('get main --json');
    writeFileSync(join(ctl.cwd, 'saved.json'), `\ufeff${text}`, 'utf16le');
    const copy = await ctl.json('set copy saved.json projection.fovy=20');
    assert.deepEqual([copy.name, copy.label, copy.projection.fovy], ['copy', 'Façade', 20]);
    assertNear(copy.view_matrix, JSON.parse(text).view_matrix);
    const fresh = await ctl.json('set copy - --replace', { input: '{"roll":5}' });
    assert.deepEqual([fresh.label, fresh.roll], [undefined, 5]);
    await ctl.fails('set copy -', 1, /line 2, column/, { input: '{\n"roll":}' });
    await ctl.fails('set copy missing.json', 1, /cannot read missing.json: No such file/);
  });

  test('restores a backup into another daemon', async (t) => {
    const [{ daemon, ctl }, other] = await Promise.all([start(t), startDaemon(t)]);
    await daemon.put('/v1/cameras/side', { yaw: 0.1 });
    await ctl.text('rig cube dome --camera side');
    assert.equal(await ctl.text('backup show.json'), 'saved 2 cameras, 0 presets, 0 paths, 1 rig\n');
    const saved = readFileSync(join(ctl.cwd, 'show.json'), 'utf8');
    assert.deepEqual(JSON.parse(saved), await daemon.get('/v1/backup'));
    await ctl.text(`restore show.json --url ${other.url}`);
    const matrix = async (from) => (await from.get('/v1/rigs/dome/views/up')).view_matrix;
    assert.deepEqual(await matrix(other), await matrix(daemon));

    await ctl.fails('restore -', 1, /cut off/, { input: saved.slice(0, 200) });
    await ctl.fails('backup /dev/full', 1, /cannot write \/dev\/full: No space/);
    await daemon.stop();
    await ctl.fails('backup show.json', 1, /is camrigd running/);
    assert.equal(readFileSync(join(ctl.cwd, 'show.json'), 'utf8'), saved);
    assert.deepEqual(readdirSync(ctl.cwd), ['show.json']);
  });

  test('moves, saves, recalls, plays and stops', async (t) => {
    const { daemon, ctl } = await start(t);
    assertNear((await ctl.json('move --orbit -90,0 --dolly 2')).eye, [-5, 0, 0]);
    await ctl.text('preset save 1');
    assertNear((await ctl.json('move main --fit 9,9,9,7,7,7')).center, [8, 8, 8]);
    await ctl.text('preset save far main');
    assert.equal(await ctl.text('preset list'), '1\nfar\n');
    const recalled = await ctl.json('preset recall 1 --transition 0.05 --easing 0.2,0,0.8,1 --wait');
    assertNear(recalled.eye, [-5, 0, 0]);
    assert.deepEqual([recalled.preset, recalled.cancelled], ['1', false]);

    await ctl.text('set paths/tour keys=[{"time":0,"preset":"1"},{"time":600,"preset":"far"}]');
    const { motion } = await ctl.json('play tour --at 100 --speed 2');
    assert.deepEqual([motion.path, motion.rate], ['tour', 2]);
    assert.equal((await ctl.json('stop')).motion, undefined);

    const waiting = ctl.launch('set main yaw=90 --transition 600 --wait');
    await until(async () => (await daemon.get('/v1/cameras/main')).motion);
    await ctl.text('stop main');
    assert.equal(await within(waiting.exited, 'the wait to end'), 1);
    assert.match(waiting.stderr, /cancelled/);
  });

  test('locks and unlocks', async (t) => {
    const { daemon, ctl } = await start(t);
    const key = (await ctl.text('lock --seconds 600 --client desk')).trim();
    await ctl.fails('set main yaw=1', 1, /desk.*--key/);
    await ctl.fails('unlock', 1, /desk/);
    await ctl.text('set main yaw=2', { env: { CAMRIG_KEY: key } });
    assert.equal((await ctl.json(`lock main --key ${key}`)).key, key);
    await ctl.text(`unlock --key ${key}`);
    await daemon.post('/v1/cameras/main/lock', { seconds: 600 });
    await ctl.text('unlock --force');
    assert.equal((await daemon.get('/v1/cameras/main')).lock, undefined);
  });

  test('makes each kind of rig, and reports on it', async (t) => {
    const { daemon, ctl } = await start(t);
    const wall = await ctl.json('rig wall lobby --rows 2 --columns 3 --panel 1.21x0.68 --bezel 0x0.004 sync.mode=latest');
    const layout = { type: 'wall', rows: 2, columns: 3, panel: [1.21, 0.68], bezel: [0, 0.004] };
    assert.deepEqual(wall.displays, (await daemon.put('/v1/rigs/same', { layout })).displays);
    assert.match(await ctl.text('report lobby'), /^r1c1, r2c1 +0\.588% of the picture$/m);

    const ring = await ctl.json('rig ring lobby --count 2 --span 100 --fovy 40 --pixels 800x600');
    assert.deepEqual([ring.sync.mode, ring.displays.d1.yaw, ring.displays.d1.up], ['latest', 25, 20]);
    assert.equal(await ctl.text('list rigs/lobby'), 'd1  angles  800x600\nd2  angles  800x600\n');
    const cave = await ctl.json('rig cave lab --size 3x2x4 --faces front,ceiling');
    assert.deepEqual(Object.keys(cave.displays).sort(), ['ceiling', 'front']);
    const hall = await ctl.json('rig projectors lobby --rows 2 --columns 3 --overlap 0.25x0.5');
    assertNear(hall, { blend: true, displays: { r2c2: { rect: [0.3, 1 / 3, 0.4, 2 / 3] } } });
    const sky = await ctl.json('rig dome lobby --fov 200 --tilt 27 --pixels 2000x1000');
    assertNear(sky, { blend: undefined, displays: { dome: { fov: 200, tilt: 27, crop: [-0.5, -0.5, 0, 0] } } });
    await ctl.fails('rig cube dome --camera nobody', 1, /nobody/);
    assert.equal(await ctl.text('list rigs'), 'lab\nlobby\nsame\n');
  });

  test('watches across a deletion and a restart, and shows as a node', async (t) => {
    const { daemon, ctl } = await start(t);
    const text = ctl.launch('watch side --count 4 --client monitor');
    const json = ctl.launch('watch side --json --fields roll --count 3');
    const reach = (count) => until(() => [text, json].every((each) => linesOf(each).length === count));
    await reach(1);
    assert.match(await ctl.text('nodes'), /^monitor +127\.0\.0\.1:\d+ .*cameras\/side$/m);
    await daemon.put('/v1/cameras/side');
    await reach(2);
    await daemon.patch('/v1/cameras/side', { roll: 7 });
    await reach(3);
    await daemon.stop();
    await daemon.start();
    await daemon.delete('/v1/cameras/side');
    assert.deepEqual(await within(Promise.all([text.exited, json.exited]), 'both to end'), [0, 0]);
    assert.match(linesOf(text)[2], /^rev=\d+ time=\S+ up=\S+ roll=7$/);
    assert.deepEqual(linesOf(json).map((line) => JSON.parse(line)?.roll), [undefined, 0, 7]);
    await ctl.fails('watch main --clip glide', 1, /clip must be/);
  });

  test('follows a display, and interpolates between updates', async (t) => {
    const { daemon, ctl } = await start(t);
    await ctl.text('rig ring arc --count 3');
    const began = Date.now() / 1000;
    const path = 'rigs/arc/views/d1?clip=vulkan';
    const samples = (await ctl.text(`follow ${path} --rate 200 --count 3`)).trim().split('\n').map(JSON.parse);
    const view = await daemon.get(`/v1/${path}`);
    assert.equal(samples.length, 3);
    for (const { at, ...sample } of samples) {
      assert.ok(at > began && at < Date.now() / 1000);
      assert.deepEqual([sample.rev, sample.delay, sample.frustum], [view.rev, view.delay, view.frustum]);
      assertNear(sample.view_projection_matrix, view.view_projection_matrix);
    }

    const following = ctl.launch('follow rigs/arc/views/d2 --rate 100');
    await until(() => linesOf(following).length > 0);
    await daemon.patch('/v1/cameras/main', { position: [100, 0, 10], transition: { duration: 600, easing: 'linear' } });
    const places = () => linesOf(following).map((line) => JSON.parse(line).eye[0]);
    await until(() => new Set(places()).size > 10);
    following.child.kill();
    assert.deepEqual(places(), places().sort((a, b) => a - b));
  });

  test('shows the live inputs', async (t) => {
    const { daemon, ctl } = await start(t, { args: ['--input', 'opentrack://127.0.0.1:0/cameras/main'] });
    const input = async () => (await daemon.get('/v1/nodes')).inputs[0];
    const sender = createSocket('udp4');
    t.after(() => sender.close());
    sender.send('too short', Number(new URL((await input()).url).port), '127.0.0.1');
    await until(async () => (await input()).bad_packets);
    assert.match(await ctl.text('nodes'), /^opentrack:\S+ +(live|silent) +\d+ Hz +1 +1 .*48/m);
  });
});
