import { applyToThree } from '/clients/js/dist/browser.js';
import * as THREE from '/tests/node_modules/three/build/three.module.js';
import { addCanvas } from './common.mjs';

export function start(size) {
  const canvas = addCanvas(size);
  const renderer = new THREE.WebGLRenderer({ canvas });
  const camera = new THREE.PerspectiveCamera();
  const raycaster = new THREE.Raycaster();
  return (view, markers) => {
    const scene = new THREE.Scene();
    for (const { triangles, color } of markers) {
      const geometry = new THREE.BufferGeometry().setAttribute('position', new THREE.Float32BufferAttribute(triangles.flat(), 3));
      scene.add(new THREE.Mesh(geometry, new THREE.MeshBasicMaterial({ color: new THREE.Color(...color) })));
    }
    applyToThree(camera, view);
    renderer.render(scene, camera);
    const rays = markers.map(({ pixel: [x, y] }) => {
      raycaster.setFromCamera({ x: (2 * x) / size[0] - 1, y: 1 - (2 * y) / size[1] }, camera);
      return { origin: raycaster.ray.origin.toArray(), direction: raycaster.ray.direction.toArray() };
    });
    return { canvas, rays };
  };
}
