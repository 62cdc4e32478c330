import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { BUILD, launch, ROOT, tempFolder } from './daemon.mjs';
import { until } from './wait.mjs';

export const EXAMPLES = join(ROOT, 'clients/examples');

export function launchFor(t, ...command) {
  const running = launch(...command);
  t.after(() => {
    running.child.kill();
    return running.exited;
  });
  return running;
}

/** An X server. `launch` starts an OpenGL example on it, and `read` gives its pixels as 0xRRGGBB. */
export async function startXvfb(t, width, height) {
  const folder = tempFolder();
  const screen = ['-screen', '0', `${width}x${height}x24`, '-fbdir', folder];
  const xvfb = launchFor(t, 'Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-nocursor', '-noreset', ...screen]);
  const [, display] = await until(() => /(\d+)\n/.exec(xvfb.stdout), 'Xvfb');
  const env = { DISPLAY: `:${display}`, LP_NUM_THREADS: '0', MESA_SHADER_CACHE_DISABLE: 'true', ASAN_OPTIONS: 'malloc_context_size=0' };
  return {
    launch: (program, words) => launchFor(t, join(BUILD, 'examples', program), words, { env }),
    read() {
      // Xvfb keeps its screen in an XWD file.
      const file = readFileSync(join(folder, 'Xvfb_screen0'));
      const start = file.readUInt32BE(0) + 12 * file.readUInt32BE(76);
      return Array.from({ length: width * height }, (_, index) => file.readUIntLE(start + 4 * index, 3));
    },
  };
}

export async function serveThreeExample(t) {
  const files = { '/': ['index.html', 'text/html'], '/dist/main.js': ['dist/main.js', 'text/javascript'] };
  const server = http.createServer((request, response) => {
    const [file, type] = files[request.url] ?? [];
    if (file) response.writeHead(200, { 'content-type': type }).end(readFileSync(join(EXAMPLES, 'three', file)));
    else response.writeHead(404).end();
  });
  t.after(() => server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${server.address().port}/`;
}
