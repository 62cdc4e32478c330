// What the entry points for browsers and for Node.js both export.
export { applyToBabylon, type BabylonCamera } from './babylon.js';
export { applyToCesium, type CesiumClasses, type CesiumScene } from './cesium.js';
export type { CallOptions, Client, ClientOptions, Method, State } from './client.js';
export type * from './documents.js';
export { CamrigError } from './error.js';
export type { DueEvents, Events, EventsOptions } from './events.js';
export type { Frame, Lockstep, LockstepOptions } from './lockstep.js';
export { applyToPlayCanvas, type PlayCanvasEntity } from './playcanvas.js';
export { sceneTime } from './scene-time.js';
export type { SubscribeOptions, Subscription } from './subscriptions.js';
export { applyToThree, type ThreeCamera } from './three.js';
export { ThreeWarper, type ThreeRenderer, type ThreeRenderTarget } from './three-warper.js';
export type { LoadedWarp, Pass, WarpMap, WarpMesh, WarpParts } from './warp.js';
export type { WarpOptions, WarpSubscription } from './warp-loader.js';
export { WarpRenderer } from './warp-renderer.js';
