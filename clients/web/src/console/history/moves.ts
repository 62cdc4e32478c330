// Changes of one camera, as steps. Live input has no replies and a motion goes on by itself, so a
// step is recognised in the camera's updates, by their `source`.
import { CamrigError, type Camera, type Client, type Subscription } from 'camrig';
import { documentPath } from '../../common/link';
import { keyedPath } from '../lock';
import { shotOf, timeOnPath } from '../shot';
import { alike, Overtaken, type Step } from './step';

const RETURN_SECONDS = 0.5;
const NO_LIMITS = { pitch: null, yaw: null, distance: null, fovy: null, height: null, box: null };

const settingsOf = ({ label, globe, limits, smoothing, visitors, turn_seconds, idle }: Camera) => ({
  globe: globe ?? null,
  label: label ?? null,
  limits: { ...NO_LIMITS, ...limits },
  smoothing: smoothing ?? 0,
  visitors: visitors ?? true,
  turn_seconds: turn_seconds ?? null,
  idle: idle ? { ...idle, moved_by: 'operator' } : null,
});

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A preset can bring `data`. This takes that back, and keeps what the scene has written since. */
function dataBefore(before: unknown, after: unknown, now: unknown): unknown {
  if (alike(after, now)) {
    return before;
  }
  const old = before ?? {};
  if (!isObject(old) || !isObject(after) || !isObject(now)) {
    return now;
  }
  return Object.fromEntries(
    Object.keys({ ...old, ...now }).map((key) => [key, dataBefore(old[key], after[key], now[key])]),
  );
}

/** A change of any of this is a step, or overtakes one. */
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
      this.record(this.step(pending.title, pending.before, camera, earlier));
    }
  }

  private step(title: string, before: Camera, after: Camera, earlier: symbol): Step {
    const left = this.version;
    const revert = async (force: boolean) => {
      this.pending = this.gesture = undefined;
      const current = await this.client.call<Camera>('GET', this.subscription.path);
      this.observe(current);
      if (!force && this.version !== left) {
        throw new Overtaken();
      }
      const [undone, later] = [this.settled(current), this.version];
      const target = { ...before, data: dataBefore(before.data, after.data, current.data) };
      const restored = await this.restore(target, current);
      this.returning = { start: restored.motion?.start, target };
      this.version = earlier;
      return this.step(title, undone, target, later);
    };
    return { title, paths: [], revert };
  }

  private async restore(target: Camera, current: Camera): Promise<Camera> {
    const path = (action: string) => keyedPath(current, this.self, action);
    const patch = (body: object) => this.client.call<Camera>('PATCH', path(''), body);
    const { motion, preset } = target;
    const transition = RETURN_SECONDS;
    const data = target.data ?? null;
    if (!alike([settingsOf(target), target.data], [settingsOf(current), current.data])) {
      await patch({ ...settingsOf(target), data });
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
        return await patch({ preset, transition, data, ...(!motion && shotOf(target)) });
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
