/* global Cesium */
import { applyToCesium } from '/clients/js/dist/browser.js';
import { addCanvas, listOf, loadScript } from './common.mjs';

function instanceOf({ triangles, color }) {
  const values = new Float64Array(triangles.flat());
  const position = new Cesium.GeometryAttribute({ componentDatatype: Cesium.ComponentDatatype.DOUBLE, componentsPerAttribute: 3, values });
  return new Cesium.GeometryInstance({
    geometry: new Cesium.Geometry({ attributes: { position }, boundingSphere: Cesium.BoundingSphere.fromVertices(values) }),
    attributes: { color: Cesium.ColorGeometryInstanceAttribute.fromColor(new Cesium.Color(...color, 1)) },
  });
}

export async function start(size, { logarithmicDepth = true }) {
  await loadScript('/clients/examples/cesium/node_modules/cesium/Build/Cesium/Cesium.js');
  const canvas = addCanvas(size);
  const scene = new Cesium.Scene({ canvas, scene3DOnly: true, msaaSamples: 1, orderIndependentTranslucency: false });
  scene.logarithmicDepthBuffer = logarithmicDepth;
  return (view, markers) => {
    scene.primitives.removeAll();
    for (const marker of markers) {
      const appearance = new Cesium.PerInstanceColorAppearance({ flat: true, translucent: false });
      scene.primitives.add(new Cesium.Primitive({ geometryInstances: instanceOf(marker), appearance, asynchronous: false }));
    }
    // A primitive is drawn from its second frame on.
    for (let frame = 0; frame < 2; frame++) {
      applyToCesium(scene, view, Cesium);
      scene.initializeFrame();
      scene.render();
    }
    const rays = markers.map(({ pixel: [x, y] }) => {
      const { origin, direction } = scene.camera.getPickRay({ x, y });
      return { origin: listOf(origin), direction: listOf(direction) };
    });
    return { canvas, rays };
  };
}
