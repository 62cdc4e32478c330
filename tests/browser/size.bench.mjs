// What Chromium downloads to show each page, as it goes over the wire.
import { Daemon } from '../system/support/daemon.mjs';
import { launchBrowser } from './support/browser.mjs';
import { untilPicture } from './support/pictures.mjs';

const CONSOLE_LIMIT = 400_000;

async function downloadedBytes(browser, url) {
  const page = await browser.newPage({ viewport: { width: 320, height: 400 } });
  const requests = [];
  page.on('request', (request) => requests.push(request));
  await page.goto(url, { waitUntil: 'networkidle' });
  await untilPicture(page);
  const sizes = await Promise.all(requests.map((request) => request.sizes()));
  await page.close();
  return sizes.reduce((sum, size) => sum + size.responseHeadersSize + size.responseBodySize, 0);
}

const daemon = await new Daemon().start();
const browser = await launchBrowser();
try {
  const consoleBytes = await downloadedBytes(browser, daemon.url);
  const displayBytes = await downloadedBytes(browser, `${daemon.url}/display/main`);
  const kilobytes = (bytes) => `${(bytes / 1000).toFixed(0)} KB`;
  const met = consoleBytes < CONSOLE_LIMIT;
  console.log('Pages, compressed, with their headers');
  console.log(
    `  console  ${kilobytes(consoleBytes)}  (target under ${kilobytes(CONSOLE_LIMIT)}: ${met ? 'met' : 'MISSED'})`,
  );
  console.log(`  display  ${kilobytes(displayBytes)}`);
  process.exitCode = met ? 0 : 1;
} finally {
  await browser.close();
  await daemon.stop();
}
