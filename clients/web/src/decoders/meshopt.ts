// Built as a file of its own, which is fetched only for a scene that needs it.
export { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js';
