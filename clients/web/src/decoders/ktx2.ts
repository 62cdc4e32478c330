// Built as a file of its own, which is fetched only for a scene that needs it.
import type { LoadingManager, WebGLRenderer } from 'three';
import { KTX2Loader } from 'three/addons/loaders/KTX2Loader.js';

/** A loader that runs the daemon's worker, in place of one that it would put together itself. */
export function ktx2Loader(manager: LoadingManager, worker: string, transcoderBinary: ArrayBuffer): KTX2Loader {
  const loader = new KTX2Loader(manager);
  // It only asks which formats the graphics card takes.
  const gl = document.createElement('canvas').getContext('webgl2');
  const get = (name: string): unknown => gl?.getExtension(name);
  loader.detectSupport({ extensions: { get, has: (name: string) => Boolean(get(name)) } } as WebGLRenderer);
  gl?.getExtension('WEBGL_lose_context')?.loseContext();

  loader.workerPool.setWorkerCreator(() => {
    const started = new Worker(worker);
    started.postMessage({ type: 'init', config: loader.workerConfig, transcoderBinary });
    return started;
  });
  return Object.assign(loader, { transcoderPending: Promise.resolve() });
}
