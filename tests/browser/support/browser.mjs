import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { after } from 'node:test';
import playwright from 'playwright-core';
import { DEADLINE_MS, until } from '../../system/support/wait.mjs';

function findProgram(variable, names) {
  const candidates = names.flatMap((name) =>
    process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
  );
  const found = process.env[variable] ?? candidates.find(existsSync);
  assert.ok(found, `${names[0]} is not on the PATH: run \`make deps\`, or set ${variable}`);
  return found;
}

export function launchBrowser() {
  if (process.env.TEST_BROWSER === 'firefox') {
    // `playwright.firefox` drives only a patched build. This one speaks WebDriver BiDi.
    return playwright._bidiFirefox.launch({
      executablePath: findProgram('FIREFOX', ['firefox-esr', 'firefox']),
      firefoxUserPrefs: { 'webgl.force-enabled': true, 'network.dns.disabled': true, 'network.proxy.type': 0 },
    });
  }
  return playwright.chromium.launch({
    executablePath: findProgram('CHROMIUM', ['chromium', 'chromium-browser', 'google-chrome']),
    args: ['--enable-unsafe-swiftshader', '--disable-quic'],
  });
}

/**
 * Keeps one browser for the test file, and returns `open(t, url, options)`, which gives a new tab.
 * The test fails if the page throws, breaks its security policy, or asks for anything from another
 * address. `prepare` is a function that runs in the page before its scripts.
 */
export function useBrowser(contextOptions) {
  let starting;
  async function start() {
    const context = await (await launchBrowser()).newContext(contextOptions);
    context.setDefaultTimeout(DEADLINE_MS);
    return context;
  }
  after(async () => (await starting)?.browser().close());

  return async function open(t, url, { size: [width, height], prepare }) {
    const page = await (await (starting ??= start())).newPage();
    await page.setViewportSize({ width, height });
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.stack));
    page.on('console', (message) => {
      if (/Content.Security.Policy|Trusted|Shader Error|GL_INVALID/i.test(message.text())) {
        faults.push(message.text());
      }
    });
    page.on('request', (request) => {
      if (/^http/.test(request.url()) && new URL(request.url()).origin !== new URL(url).origin) {
        faults.push(`asked for ${request.url()}`);
      }
    });
    t.after(async () => {
      await page.close();
      assert.deepEqual(faults, []);
    });
    if (prepare) await page.addInitScript(prepare);
    await page.goto(url);
    return page;
  };
}

/** Narrow, so that only one small view is in sight and has to be drawn. */
export const PHONE = [390, 560];

export const field = (page, name) => page.getByRole('textbox', { name, exact: true });
export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const menu = (page, name) => page.getByRole('combobox', { name, exact: true });

/** Opens a panel of the console, on whichever side it is. */
export async function tab(page, name) {
  await page.getByRole('tablist').waitFor();
  const wanted = page.getByRole('tab', { name });
  if ((await wanted.count()) === 0) await page.locator('.side-switch').click();
  await wanted.click();
}

/** For `prepare`, where no picture is looked at: they are slow in software. */
export function withoutWebGl() {
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (type, options) {
    return type === '2d' ? getContext.call(this, type, options) : null;
  };
}

export async function enter(page, name, text) {
  await field(page, name).fill(text);
  await field(page, name).press('Enter');
}

export function untilValue(page, name, text) {
  return until(
    async () => (await field(page, name).inputValue()) === text,
    `${name} to read ${text}`,
  );
}

/** The document at `path`, once `check` holds for it. */
export function untilDocument(daemon, path, check) {
  return until(async () => {
    const { status, body } = await daemon.request('GET', path);
    return status === 200 && check(body) && body;
  }, `${path} to satisfy ${check}`);
}

/** Drags from the middle of the console's main view. */
export async function drag(page, dx, dy, options) {
  const { x, y, width, height } = await page.locator('canvas').first().boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down(options);
  await page.mouse.move(x + width / 2 + dx, y + height / 2 + dy, { steps: 2 });
  await page.mouse.up(options);
}
