// Changes of one camera, as steps. Live input has no replies and a motion goes on by itself, so a
// step is recognised in the camera's updates, by their `source`.
import { CamrigError, type Camera, type Client, type Subscription } from 'camrig';
import { documentPath } from '../../common/link';
import { keyedPath } from '../lock';
import { shotOf, timeOnPath } from '../shot';
import { alike, Overtaken, type Step } from './step';

const RETURN_SECONDS = 0.5;
const NO_LIMITS = { pitch: null, yaw: null, distance: null, fovy: null, box: null };

const settingsOf = ({ label, limits, smoothing }: Camera) => ({
  label: label ?? null,
  limits: { ...NO_LIMITS, ...limits },
  smoothing: smoothing ?? 0,
});

/** All that a step can change. */
const stateOf = (camera: Camera) => [shotOf(camera), camera.motion, settingsOf(camera)];

export class CameraMoves {
  private readonly subscription: Subscription<Camera>;
  private seen: Camera | undefined;
  /** Stands for the camera's present state. A step is overtaken if this is not what it left. */
  private version = Symbol();
  /** Asked for, but not seen yet. It becomes a step only if the daemon carries it out. */
  private pending?: { title: string; before: Camera };
  private gesture: unknown;
  /** Where the transition that began at `start` is taking the camera back to. */
  private returning?: { start: number | undefined; target: Camera };

  constructor(
    private readonly client: Client,
    private readonly self: string,
    name: string,
    private readonly record: (step: Step) => void,
  ) {
    this.subscription = client.subscribe<Camera>(documentPath('cameras', name), (camera) =>
      this.observe(camera),
    );
    this.seen = this.subscription.value;
  }

  /** Call it just before a write. Writes in a row with the same `gesture` make one step. */
  expect(title: string, gesture?: unknown): void {
    if (this.seen && (gesture === undefined || gesture !== this.gesture)) {
      this.pending = { title, before: this.settled(this.seen) };
    }
    this.gesture = gesture;
  }

  private settled(camera: Camera): Camera {
    const { returning } = this;
    return camera.motion?.type === 'transition' && camera.motion.start === returning?.start
      ? returning.target
      : camera;
  }

  private observe(camera: Camera): void {
    const { seen, pending } = this;
    this.seen = camera;
    if (!seen || alike(stateOf(seen), stateOf(camera))) {
      return;
    }
    if (camera.source !== this.self) {
      this.version = Symbol();
      this.pending &&= { ...this.pending, before: camera };
    } else if (pending) {
      const earlier = this.version;
      this.version = Symbol();
      this.pending = undefined;
      this.record(this.step(pending.title, pending.before, earlier));
    }
  }

  private step(title: string, before: Camera, earlier: symbol): Step {
    const left = this.version;
    const revert = async (force: boolean) => {
      this.pending = this.gesture = undefined;
      const current = await this.client.call<Camera>('GET', this.subscription.path);
      this.observe(current);
      if (!force && this.version !== left) {
        throw new Overtaken();
      }
      const [undone, later] = [this.settled(current), this.version];
      const { motion } = await this.restore(before, current);
      this.returning = { start: motion?.start, target: before };
      this.version = earlier;
      return this.step(title, undone, later);
    };
    return { title, paths: [], revert };
  }

  private async restore(target: Camera, current: Camera): Promise<Camera> {
    const path = (action: string) => keyedPath(current, this.self, action);
    const patch = (body: object) => this.client.call<Camera>('PATCH', path(''), body);
    const { motion, preset } = target;
    const transition = RETURN_SECONDS;
    if (!alike(settingsOf(target), settingsOf(current))) {
      await patch(settingsOf(target));
    }
    try {
      if (motion?.type === 'path') {
        const body = {
          path: motion.path,
          at: timeOnPath(motion, target.time),
          rate: motion.rate,
          transition,
        };
        return alike(motion, current.motion)
          ? current
          : await this.client.call('POST', path('/play'), body);
      }
      if (preset) {
        return await patch({ preset, transition, ...(!motion && shotOf(target)) });
      }
    } catch (failure) {
      // The path or the preset is gone, or is shorter now. The view itself can still come back.
      if (!(failure instanceof CamrigError && [404, 422].includes(failure.status))) {
        throw failure;
      }
    }
    return patch({ ...shotOf(target), transition });
  }
}
