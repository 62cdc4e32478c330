// Moving the camera from the console's main view.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startDaemon } from '../system/support/daemon.mjs';
import { until } from '../system/support/wait.mjs';
import { button, drag, PHONE, untilDocument, untilValue, useBrowser } from './support/browser.mjs';
import { untilChanged, untilPicture } from './support/pictures.mjs';

const open = useBrowser({ hasTouch: true });
const MAIN = '/v1/cameras/main';

/** Chromium cannot be given a gamepad, so this stands in for the browser's list of them. */
function plugInGamepad() {
  window.gamepad = { mapping: 'standard', axes: [0.05, 0, 0, 0], buttons: [] };
  navigator.getGamepads = () => [null, window.gamepad];
}

test('the console flies the camera', async (t) => {
  const daemon = await startDaemon(t);
  const page = await open(t, `${daemon.url}/?name=desk&panel=camera`, {
    size: PHONE,
    prepare: plugInGamepad,
  });
  await untilPicture(page);
  const camera = (check) => untilDocument(daemon, MAIN, check);
  const reset = () => daemon.put(MAIN, {});
  const untilShown = ({ eye }) => untilValue(page, 'Eye z', String(Number(eye[2].toFixed(3))));

  await t.test('the right button pans, Look turns on the spot, and the wheel dollies', async () => {
    await reset();
    await drag(page, 50, 0, { button: 'right' });
    assert.equal((await camera(({ center }) => center[0] < -2)).yaw, 0);
    await reset();
    await button(page, 'Look').click();
    await drag(page, 50, 0);
    assert.deepEqual((await camera(({ yaw }) => yaw > 10)).eye, [0, 0, 10]);
    await button(page, 'Orbit').click();
    await page.locator('canvas').first().hover();
    await page.mouse.wheel(0, -200);
    await camera(({ distance }) => distance < 8);
  });

  await t.test('two fingers pinch and pan', async () => {
    await reset();
    const session = await page.context().newCDPSession(page);
    const touch = (type, ...xs) =>
      session.send('Input.dispatchTouchEvent', {
        type,
        touchPoints: xs.map((x, id) => ({ x, y: 200, id })),
      });
    await touch('touchStart', 150, 200);
    await touch('touchMove', 160, 260);
    await touch('touchEnd');
    const moved = await camera(({ distance }) => Math.abs(distance - 5) < 0.01);
    assert.ok(moved.center[0] < 0 && moved.yaw === 0);
  });

  await t.test('keys drive it until they come up', async () => {
    await reset();
    await page.locator('canvas').first().focus();
    await page.keyboard.down('ArrowRight');
    await camera(({ yaw }) => yaw > 5);
    await page.keyboard.up('ArrowRight');
    await camera(({ motion }) => !motion);
    await reset();
    await page.keyboard.press('w');
    await camera(({ center, motion }) => center[2] < 0 && !motion);
  });

  await t.test('a gamepad drives it, and one at rest does not', async () => {
    await reset();
    await page.evaluate(() => (window.gamepad.axes[2] = -1));
    await camera(({ yaw }) => yaw < -5);
    await page.evaluate(() => (window.gamepad.axes[2] = 0));
    assert.deepEqual((await camera(({ motion }) => !motion)).center, [0, 0, 0]);
  });

  await t.test('a swipe stops at the pole, and Level and Fit right the camera', async () => {
    await reset();
    await drag(page, 0, 300);
    await camera(({ pitch }) => pitch === -90);
    for (const name of ['Level', 'Fit']) {
      const before = await daemon.put(MAIN, { azimuth: 20, elevation: 130, twist: 15 });
      await untilShown(before);
      await button(page, name).click();
      const after = await camera(({ roll, motion }) => roll === 0 && !motion);
      assert.ok(after.view_matrix[5] > 0, name);
      for (const i of [2, 6, 10])
        assert.ok(Math.abs(after.view_matrix[i] - before.view_matrix[i]) < 1e-9, name);
    }
  });

  await t.test('the frame and Fit follow the shape of the rig', async () => {
    const fitted = async () => {
      await untilShown(await daemon.put(MAIN, { distance: 0.5 }));
      await button(page, 'Fit').click();
      return (await camera(({ distance, motion }) => distance > 1 && !motion)).distance;
    };
    const alone = await fitted();
    await daemon.put('/v1/rigs/tower', {
      camera: 'main',
      layout: { type: 'wall', rows: 4, panel: [1.6, 0.9] },
    });
    await until(async () => {
      const { width, height } = await page.locator('.picture-frame').boundingBox();
      return Math.abs(width / height - 1.6 / 3.6) < 0.01;
    }, 'the frame of the tower');
    const towering = await fitted();
    assert.ok(towering > 1.2 * alone, `${towering} against ${alone}`);
    await daemon.request('DELETE', '/v1/rigs/tower');
  });

  // Last, since a small tab shrinks the window that it shares, and the wheel then misses.
  await t.test('a drag orbits, and a display page follows', async (t) => {
    await reset();
    await daemon.put('/v1/rigs/wall', {
      camera: 'main',
      layout: { type: 'wall', rows: 1, columns: 2, panel: [1.6, 0.9] },
    });
    const display = await open(t, `${daemon.url}/display/wall/r1c2`, { size: [160, 90] });
    const before = await untilPicture(display);
    await drag(page, -60, 20);
    const moved = await camera(({ yaw }) => yaw > 30);
    assert.ok(moved.pitch < 0 && Math.abs(moved.distance - 10) < 1e-9);
    assert.deepEqual([moved.center, moved.source], [[0, 0, 0], 'desk']);
    await untilChanged(display, before);
  });
});
