// A three.js page that shows a camera or one display of a rig. After `npm start`, open
// http://127.0.0.1:8000/#url=127.0.0.1:7460&path=rigs/lobby/views/r1c1 (and &token=... if needed).
import { connect, ThreeWarper } from 'camrig';
import * as THREE from 'three';

const settings = new URLSearchParams(location.hash.slice(1));
const client = connect(settings.get('url') ?? '127.0.0.1:7460', {
  token: settings.get('token') ?? undefined,
  name: 'three-page',
  onState: (state, error) => (document.title = error?.message ?? state),
});
const path = settings.get('path') ?? 'cameras/main';
const subscription = client.subscribe(path);
const warp = client.subscribeWarp(path);

// The ball's colours belong to the world. Any that turn with the camera would show a dome's passes.
const ball = new THREE.SphereGeometry(1, 48, 24);
const colors = ball.getAttribute('normal').array.map((value) => value * value);
ball.setAttribute('color', new THREE.BufferAttribute(colors, 3));
const scene = new THREE.Scene();
scene.add(new THREE.Mesh(ball, new THREE.MeshBasicMaterial({ vertexColors: true })));
scene.add(new THREE.GridHelper(20, 20).translateY(-1));

const camera = new THREE.PerspectiveCamera();
const renderer = new THREE.WebGLRenderer({ antialias: true });
const warper = new ThreeWarper(renderer, new THREE.WebGLRenderTarget(1, 1, { samples: 4 }));
document.body.append(renderer.domElement);

function resize(): void {
  renderer.setPixelRatio(devicePixelRatio);
  renderer.setSize(innerWidth, innerHeight);
}
addEventListener('resize', resize);
resize();

renderer.setAnimationLoop((timestamp) => {
  warper.render(scene, camera, subscription.sample(client.now(timestamp)), warp);
});
