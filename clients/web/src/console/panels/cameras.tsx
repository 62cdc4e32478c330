// Creating, copying, labelling and deleting cameras.
import type { Camera } from 'camrig';
import { documentPath } from '../../common/link';
import { remoteFor } from '../remote';
import { requireNewName, useSession, type Choice } from '../session';
import { ErrorText, useAction } from '../ui/action';
import { DeleteButton, NameForm, Section } from '../ui/controls';
import { TextField } from '../ui/fields';

interface Props {
  cameras: Choice;
  camera?: Camera;
}

function copyOf({ eye, center, up, quaternion, projection, limits, smoothing, data }: Camera) {
  // Looking along `up`, the three vectors alone would lose the heading.
  return { eye, center, up, quaternion, projection, limits, smoothing, data };
}

export function CamerasSection({ cameras, camera }: Props) {
  const session = useSession();
  const { client } = session;
  const remote = camera && remoteFor(session, camera);
  const action = useAction();
  async function create(name: string, body: object) {
    await client.call('PUT', documentPath('cameras', requireNewName(name, cameras.list)), body);
    cameras.choose(name);
  }
  const actions = {
    Create: (name: string) => create(name, {}),
    ...(camera && { 'Copy this one': (name: string) => create(name, copyOf(camera)) }),
  };
  const remove = () => action.run(() => remote?.call('DELETE', ''));
  return (
    <Section
      title="Cameras"
      tools={camera && <DeleteButton what={`camera ${camera.name}`} remove={remove} />}
    >
      <ErrorText error={action.error} />
      {camera && (
        <TextField
          label="Label"
          value={camera.label}
          placeholder={camera.name}
          commit={(label) => remote?.patch({ label: label || null })}
        />
      )}
      <NameForm label="New camera’s name" actions={actions} />
    </Section>
  );
}
