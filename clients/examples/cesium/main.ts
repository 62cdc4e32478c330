// A globe on one display of a rig, with no network. After `./fly.sh` and `npm start`, open
// http://127.0.0.1:8000/#url=127.0.0.1:7460&path=rigs/globe/views/r1c1 (and &token=... if needed).
import { applyToCesium, connect, sceneTime } from 'camrig';

// index.html loads Cesium's own build, which finds its workers and pictures beside it.
declare const Cesium: typeof import('cesium');

const settings = new URLSearchParams(location.hash.slice(1));
const client = connect(settings.get('url') ?? '127.0.0.1:7460', {
  token: settings.get('token') ?? undefined,
  name: 'cesium-page',
  onState: (state, error) => (document.title = error?.message ?? state),
});
const subscription = client.subscribe(`${settings.get('path') ?? 'cameras/main'}?axes=z-up`);

const imagery = Cesium.TileMapServiceImageryProvider.fromUrl(Cesium.buildModuleUrl('Assets/Textures/NaturalEarthII'));
const widget = new Cesium.CesiumWidget(document.body, {
  baseLayer: Cesium.ImageryLayer.fromProviderAsync(imagery),
  scene3DOnly: true,
  useDefaultRenderLoop: false,
});
widget.scene.screenSpaceCameraController.enableInputs = false;
widget.scene.screenSpaceCameraController.enableCollisionDetection = false;
// Fog thickens as the camera looks toward the horizon, so it would differ between angled displays.
widget.scene.fog.enabled = false;

requestAnimationFrame(function draw(timestamp) {
  requestAnimationFrame(draw);
  const time = client.now(timestamp);
  const view = subscription.sample(time);
  if (view) {
    widget.resize();
    applyToCesium(widget.scene, view, Cesium);
    // The sun and the stars stand alike on every display.
    widget.clock.currentTime = Cesium.JulianDate.fromDate(new Date(sceneTime(view, time) * 1000));
    widget.render();
  }
});
