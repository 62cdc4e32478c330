// The parts of a warp that are not points: its light, and how the projector hangs.
import type { Pair, Rig } from 'camrig';
import { useId } from 'preact/hooks';
import { USUAL_GAMMA } from '../../stage/rig-shape';
import { Section, SelectRow, Toggle } from '../ui/controls';
import { Numbers, Vector } from '../ui/fields';
import type { Gesture } from './gesture';
import type { Warp } from './points';

const TURNS = [0, 90, 180, 270].map((degrees) => [`${degrees}`, degrees ? `${degrees}° clockwise` : 'None'] as const);

/** Each makes one step of the history. `title` follows "Undo". */
export interface Writes {
  rig(title: string, body: object): Promise<unknown>;
  display(title: string, body: object): Promise<unknown>;
  /** Not a step. */
  show(body: object): Promise<unknown>;
}

interface Props {
  warp: Warp;
  write: Writes;
  /** For controls that have no place of their own for an error. */
  run(work: () => unknown): unknown;
}

export function LightSection({ rig, warp, write, run, gesture }: Props & { rig: Rig; gesture: Gesture }) {
  const id = useId();
  const { gamma = USUAL_GAMMA, gain = [1, 1, 1], black_level = 0 } = warp;
  return (
    <Section title="Light">
      <div class="buttons">
        <Toggle
          label="Blend overlaps"
          on={rig.blend === true}
          set={(blend) => run(() => write.rig(`turning blending ${blend ? 'on' : 'off'}`, { blend }))}
        />
        <Toggle label="Gamma pattern" on={rig.show.gamma_pattern === true} set={(on) => run(() => write.show({ gamma_pattern: on }))} />
      </div>
      <div class="row">
        <label for={id}>Gamma</label>
        <span class="slider">
          <input
            id={id}
            type="range"
            min={1}
            max={4}
            step={0.01}
            value={gamma}
            onInput={(event) => gesture.move({ title: 'setting gamma', warp: { gamma: event.currentTarget.valueAsNumber } })}
            onChange={gesture.release}
            onPointerUp={gesture.release}
          />
          <span class="number">{gamma.toFixed(2)}</span>
        </span>
      </div>
      {rig.show.gamma_pattern && <p class="hint">Stand back from the display, and slide until the discs vanish among the stripes.</p>}
      <Vector
        label="Gain"
        step={0.01}
        tags={['r', 'g', 'b']}
        value={gain}
        commit={(next) => write.display('setting the gain', { warp: { gain: next } })}
      />
      {rig.blend && (
        <Numbers
          label="Black level"
          unit="of white"
          step={0.0001}
          values={{ black_level }}
          commit={(change) => write.display('setting the black level', { warp: change })}
        />
      )}
    </Section>
  );
}

export function OutputSection({ pixels, warp, write, run }: Props & { pixels: Pair }) {
  return (
    <Section title="Output">
      <Vector
        label="Pixels"
        step={1}
        tags={['w', 'h']}
        value={pixels}
        commit={(next) => write.display('setting the pixels', { pixels: next })}
      />
      <SelectRow
        label="Turn"
        value={`${warp.rotate ?? 0}`}
        options={TURNS}
        choose={(degrees) => write.display('turning the picture', { warp: { rotate: Number(degrees) } })}
      />
      <Toggle
        label="Mirror, for rear projection"
        on={warp.mirror === true}
        set={(mirror) => run(() => write.display('mirroring the picture', { warp: { mirror } }))}
      />
    </Section>
  );
}
