// The routes and the solver, on markers computed from a room's geometry. A rendered room is in
// tests/browser/align.test.mjs.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { computedPhoto, markerPicture, shownMarkers } from '../rooms/computed.mjs';
import { makeRig, panelErrors, RIG, seamErrors, shownAt } from '../rooms/measure.mjs';
import { pixelOf, toPgm } from '../rooms/photo.mjs';
import { panelRoom, phoneFor, phonesAlong, pointIn, projectorRoom } from '../rooms/rooms.mjs';
import { assertProblem, startDaemon } from './support/daemon.mjs';

const pixels = [704, 396];

async function setUp(t, room) {
  const daemon = await startDaemon(t);
  await makeRig(daemon, room);
  const solve = (body) => daemon.request('POST', `${RIG}/alignment/solve`, body);
  async function showMarkers() {
    await daemon.patch(RIG, { show: { markers: true } });
    const shown = await shownMarkers(daemon, room);
    return (phone) => computedPhoto(room, shown, phone);
  }
  async function align(phones, more) {
    const result = await daemon.post(`${RIG}/alignment/solve`, { photos: phones.map(await showMarkers()), ...more });
    await daemon.put(`${RIG}/alignment`, result.change);
    return result;
  }
  return { daemon, solve, showMarkers, align };
}

test('the picture fills a marked screen, and stays there when a photo from elsewhere refines it', async (t) => {
  const room = projectorRoom(21, { columns: 2, pixels });
  const { daemon, align } = await setUp(t, room);
  const phone = phoneFor(room, 1);
  const marked = [[1.5, -0.4], [-1.5, 0.4], [-1.5, -0.4], [1.5, 0.4]];
  const corners = marked.map(([x, y]) => pixelOf(phone, [x, y, 0]).map((value, i) => value / phone.pixels[i]));
  const halfHeight = Math.tan(((await daemon.get('/v1/cameras/main')).projection.fovy * Math.PI) / 360);
  async function assertOnScreen() {
    for (const [name, display] of Object.entries(room.displays)) {
      const place = [Math.sign(display.along) * 1.45, 0.35, 0];
      const [shown] = await shownAt(daemon, name, display, [pointIn(display, place)]);
      const metres = Math.hypot(...shown.map((value, i) => (value / halfHeight) * 0.4 - place[i]));
      assert.ok(metres < 0.002, `${name} is ${metres} m off`);
    }
    assert.ok((await seamErrors(daemon, room)).rms < 0.2);
  }
  const first = await align([phone], { corners, aspect: 3.75 });
  assert.deepEqual([first.kind, first.warnings], ['projectors', []]);
  await assertOnScreen();
  const second = await align([phoneFor(room, 2)]);
  assert.ok(second.displays.d1.seen > first.displays.d1.seen, 'markers in the overlap survive');
  await assertOnScreen();
});

test('two photos cover four projectors in a cylinder', async (t) => {
  const room = projectorRoom(22, { columns: 4, curved: true, pixels });
  const { daemon, align } = await setUp(t, room);
  await align(phonesAlong(room, 1));
  assert.ok((await seamErrors(daemon, room)).rms < 0.5);
});

test('panels get their places, and one step undoes it, also after a restart', async (t) => {
  const room = panelRoom(23, { columns: 2, rows: 2 });
  Object.values(room.displays).forEach((panel) => (panel.pixels = panel.pixels.map((side) => side / 2)));
  const { daemon, align } = await setUp(t, room);
  assertProblem(await daemon.request('POST', `${RIG}/alignment/undo`), 409);
  const before = await daemon.patch(RIG, { aspect: 2, displays: { d1: { warp: { gamma: 2.4 } } } });
  assert.equal((await align([phoneFor(room, 1)])).kind, 'panels');
  assert.ok((await panelErrors(daemon, room)).worst < 0.5);
  const after = await daemon.get(RIG);
  assert.deepEqual([after.show.markers, after.blend, after.displays.d1.warp.gamma], [undefined, undefined, 2.4]);
  await daemon.stop();
  await daemon.start();
  for (const wanted of [before, after]) {
    const { aspect, displays } = await daemon.post(`${RIG}/alignment/undo`);
    assert.deepEqual([aspect, displays], [wanted.aspect, wanted.displays]);
  }
});

test('what cannot do is refused with what to do', async (t) => {
  const room = projectorRoom(24, { columns: 2, pixels });
  const { daemon, solve, showMarkers } = await setUp(t, room);
  const phone = phoneFor(room, 1);
  assertProblem(await solve({ photos: [] }), 409);
  const old = (await showMarkers())(phone);
  const { change } = (await solve({ photos: [old] })).body;
  const photo = (await showMarkers())(phone);
  const { rev } = await daemon.get(RIG);
  const left = Object.keys(room.displays).find((name) => room.displays[name].along < 0);
  const only = (isKept) => ({ ...photo, markers: photo.markers.filter(isKept) });
  const half = phone.pixels[0] / 2;
  const shaken = photo.markers.map(([code, x, y, cell], i) => [code, x + 20 * Math.sin(i * i), y, cell]);
  for (const [body, message] of [
    [{ photos: [old] }, /old markers.*Take a new one/],
    [{ photos: [photo, only(() => false)] }, /no markers can be read in photo 2/],
    [{ photos: [{ ...photo, blur: 0.4 }] }, /too blurred/],
    [{ photos: [only(([, x]) => x > half)] }, new RegExp(`nothing can be read of ${left}\\.`)],
    [{ photos: [only(([, x]) => x > half), only(([, x]) => x < half)] }, /photo 2 has too little in common/],
    [{ photos: [{ ...photo, markers: [...photo.markers, ...photo.markers] }] }, /two screens/],
    [{ photos: [{ ...photo, markers: shaken }] }, /miss the best fit/],
    [{ photos: [{ ...photo, markers: [[1e9, 0, 0, 1]] }] }, /photos\[0\]\.markers/],
    [{ photos: [photo], corners: [[0, 0], [0.5, 0.5], [1, 1], [0.2, 0.2]] }, /Mark all four again|no part/],
    [{ photos: [photo], corners: [[0, 0]] }, /four points/],
    [{ photos: [photo], aspect: 2 }, /needs corners/],
  ]) {
    const reply = await solve(body);
    assert.equal(reply.status, 422, `${message}`);
    assert.match(reply.body.detail, message);
  }
  assertProblem(await daemon.request('PUT', `${RIG}/alignment`, change), 409, 'markers');
  for (const bytes of ['\xff\xd8\xff', 'P5 100 100 255 x', 'P5 1 1 255 x', 'P5 99999999999 1 255 ']) {
    assertProblem(await daemon.request('POST', '/v1/markers', bytes), 422);
  }
  assert.equal((await daemon.get(RIG)).rev, rev);
});

test('the markers of a mirrored display are read in a mirror', async (t) => {
  const daemon = await startDaemon(t);
  await daemon.put(RIG, { show: { markers: true }, displays: { a: { type: 'tile', rect: [0, 0, 1, 1], pixels, warp: { mirror: true } } } });
  const picture = await markerPicture(daemon, `${RIG}/views/a`);
  for (let y = 0; y < picture.height; y++) picture.grey.subarray(y * picture.width, (y + 1) * picture.width).reverse();
  const photos = [await daemon.post('/v1/markers', toPgm(picture))];
  const { displays } = await daemon.put(`${RIG}/alignment`, (await daemon.post(`${RIG}/alignment/solve`, { photos })).change);
  assert.deepEqual(displays.a.warp, { mirror: true });
});
