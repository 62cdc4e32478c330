import { applyToPlayCanvas } from '/clients/js/dist/browser.js';
import * as pc from '/tests/engines/node_modules/playcanvas/build/playcanvas.min.mjs';
import { addCanvas, listOf } from './common.mjs';

export function start(size) {
  const canvas = addCanvas(size);
  const app = new pc.Application(canvas, { graphicsDeviceOptions: { antialias: false } });
  const camera = new pc.Entity();
  camera.addComponent('camera', { clearColor: pc.Color.BLACK });
  app.root.addChild(camera);
  return (view, markers) => {
    applyToPlayCanvas(camera, view);
    const meshInstances = markers.map(({ triangles, color }) => {
      const mesh = new pc.Mesh(app.graphicsDevice);
      mesh.setPositions(triangles.flat());
      mesh.setNormals(triangles.flatMap(() => [0, 0, 1]));
      mesh.update();
      const material = Object.assign(new pc.StandardMaterial(), { useLighting: false, emissive: new pc.Color(...color) });
      material.update();
      return new pc.MeshInstance(mesh, material);
    });
    const entity = new pc.Entity();
    entity.addComponent('render', { meshInstances });
    app.root.addChild(entity);
    app.update(0);
    app.render();
    entity.destroy();
    const rays = markers.map(({ pixel }) => {
      const origin = camera.camera.screenToWorld(...pixel, 0.5);
      const direction = camera.camera.projection ? camera.forward : camera.camera.screenToWorld(...pixel, 50).sub(origin);
      return { origin: listOf(origin), direction: listOf(direction) };
    });
    return { canvas, rays };
  };
}
