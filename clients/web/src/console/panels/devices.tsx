// The daemon's inputs and outputs, and the calibration of its trackers.
import type { Input, Output } from 'camrig';
import { useState } from 'preact/hooks';
import { documentPath } from '../../common/link';
import { useSession } from '../session';
import { ErrorText, useAction } from '../ui/action';
import { Badge, Section, WriteButton } from '../ui/controls';
import { Numbers, Vector } from '../ui/fields';
import { formatAge } from '../ui/numbers';

function Calibration({ input, name }: { input: Input; name: string }) {
  const { history } = useSession();
  const action = useAction();
  const [position, setPosition] = useState([0, 0, 0]);
  const [yaw, setYaw] = useState(0);
  const { reported, calibrated, silent, connected } = input;
  const path = documentPath('calibrations', name);
  const body = { reported, known: { position, yaw } };
  const calibrate = () => history.write('calibrating a tracker', { method: 'PUT', path, body });
  const reset = () => history.write('resetting a calibration', { method: 'DELETE', path });
  // Some servers report only changes, so their silence may only mean that nothing moves.
  const hasPose = reported !== undefined && (!silent || connected);
  return (
    <details class="whole">
      <summary>{calibrated ? 'Calibrated' : 'Not calibrated'}</summary>
      <div class="stack">
        <p class="hint">Hold the tracked object at a place that you know, and say where it is.</p>
        <Vector label="It is at" local value={position} commit={setPosition} />
        <Numbers
          label="Facing yaw"
          unit="°"
          local
          values={{ yaw }}
          commit={(typed) => setYaw(typed.yaw ?? 0)}
        />
        <div class="buttons">
          <WriteButton disabled={!hasPose} onClick={() => action.run(calibrate)}>
            Calibrate
          </WriteButton>
          <WriteButton disabled={!calibrated} onClick={() => action.run(reset)}>
            Reset
          </WriteButton>
        </div>
        <ErrorText error={action.error} />
      </div>
    </details>
  );
}

function InputBadge({ input }: { input: Input }) {
  if (input.connected === false) {
    return <Badge tone="warn">Connecting</Badge>;
  }
  if (input.silent) {
    return <Badge tone="warn">Silent</Badge>;
  }
  return <Badge tone="good">{Math.round(input.rate)} a second</Badge>;
}

function InputItem({ input }: { input: Input }) {
  const { client } = useSession();
  const { last_packet, last_error, skipped, calibration } = input;
  const details = [
    input.daemon && `at ${input.daemon}`,
    `${input.packets} packets`,
    `${input.bad_packets} bad`,
    skipped && `${skipped} skipped, such as ${input.last_skipped}`,
    last_packet === null ? 'no packet yet' : `last packet ${formatAge(client.now() - last_packet)}`,
  ];
  return (
    <li class="device">
      <span>{input.url}</span>
      <InputBadge input={input} />
      <span class="detail">{details.filter(Boolean).join(' · ')}</span>
      {last_error && <span class="detail warning">Last problem: {last_error}</span>}
      {calibration && <Calibration input={input} name={calibration} />}
    </li>
  );
}

function OutputItem({ output }: { output: Output }) {
  const { state, packets, echoes, last_error } = output;
  return (
    <li class="device">
      <span>{output.url}</span>
      {state === 'sending' && <Badge tone="good">{Math.round(output.rate)} a second</Badge>}
      {state === 'standby' && <Badge tone="idle">Standby</Badge>}
      {state === 'failing' && <Badge tone="bad">Failing</Badge>}
      <span class="detail">
        {output.daemon && `at ${output.daemon} · `}
        {packets} packets{echoes > 0 && ` · ${echoes} echoes ignored`}
      </span>
      {state === 'failing' && <span class="detail warning">{last_error}</span>}
    </li>
  );
}

export function Devices({ inputs, outputs }: { inputs: Input[]; outputs: Output[] }) {
  return (
    <>
      <Section title="Inputs">
        {inputs.length === 0 && (
          <p class="hint">None. The daemon’s --input option adds trackers and control surfaces.</p>
        )}
        <ul class="list">
          {inputs.map((input) => (
            <InputItem key={`${input.daemon} ${input.url}`} input={input} />
          ))}
        </ul>
      </Section>
      <Section title="Outputs">
        {outputs.length === 0 && (
          <p class="hint">None. The daemon’s --output option sends a camera as FreeD or OSC.</p>
        )}
        <ul class="list">
          {outputs.map((output) => (
            <OutputItem key={`${output.daemon} ${output.url}`} output={output} />
          ))}
        </ul>
      </Section>
    </>
  );
}
