/* global BABYLON */
import { applyToBabylon } from '/clients/js/dist/browser.js';
import { addCanvas, loadScript } from './common.mjs';

export async function start(size, { rightHanded = false, reversed = false }) {
  await loadScript('/tests/engines/node_modules/babylonjs/babylon.js');
  const canvas = addCanvas(size);
  const engine = new BABYLON.Engine(canvas, false);
  engine.useReverseDepthBuffer = reversed;
  const scene = Object.assign(new BABYLON.Scene(engine), { useRightHandedSystem: rightHanded, clearColor: new BABYLON.Color4(0, 0, 0, 1) });
  const camera = new BABYLON.FreeCamera('camera', BABYLON.Vector3.Zero(), scene);
  const mirror = ([x, y, z]) => [x, y, rightHanded ? z : -z];
  return async (view, markers) => {
    [...scene.meshes].forEach((mesh) => mesh.dispose());
    for (const { triangles, color } of markers) {
      const mesh = new BABYLON.Mesh('marker', scene);
      mesh.setVerticesData('position', triangles.flatMap(mirror));
      mesh.setIndices([...triangles.keys()]);
      const look = { disableLighting: true, backFaceCulling: false, emissiveColor: new BABYLON.Color3(...color) };
      mesh.material = Object.assign(new BABYLON.StandardMaterial('marker', scene), look);
    }
    applyToBabylon(camera, view);
    await scene.whenReadyAsync();
    scene.render();
    const rays = markers.map(({ pixel }) => {
      const { origin, direction } = scene.createPickingRay(...pixel, BABYLON.Matrix.Identity(), camera);
      return { origin: mirror(origin.asArray()), direction: mirror(direction.asArray()) };
    });
    return { canvas, rays };
  };
}
