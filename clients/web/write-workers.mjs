// three.js puts its decoders' workers together in the page, as blobs, which the pages' security
// policy forbids. This has it do so once, and writes them to the folder that is named.
import { resolveObjectURL } from 'node:buffer';
import { readFileSync, writeFileSync } from 'node:fs';
import { FileLoader } from 'three';
import { DRACO_GLTF_CONFIG, DRACOLoader } from 'three/addons/loaders/DRACOLoader.js';
import { KTX2Loader } from 'three/addons/loaders/KTX2Loader.js';

const folder = process.argv[2];

FileLoader.prototype.load = function (url, onLoad) {
  onLoad(readFileSync(new URL(url), this.responseType === 'arraybuffer' ? null : 'utf8'));
};

async function write(name, loader, wasm) {
  writeFileSync(`${folder}/${name}-worker.js`, await resolveObjectURL(loader.workerSourceURL).text());
  writeFileSync(`${folder}/${name}.wasm`, wasm);
}

const draco = new DRACOLoader().setDecoderPath(DRACO_GLTF_CONFIG).preload();
await draco.decoderPending;
await write('draco', draco, draco.decoderConfig.wasmBinary);

const basis = new KTX2Loader();
await basis.init();
await write('basis', basis, basis.transcoderBinary);
