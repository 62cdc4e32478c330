// Aligning a rig by photos: show its markers, take photos, mark the screen, and see the result.
import type { Alignment, Pair, Rig } from 'camrig';
import { useEffect, useRef, useState } from 'preact/hooks';
import { documentPath, storedToken } from '../../common/link';
import { useSession } from '../session';
import { ErrorText, useAction } from '../ui/action';
import { Badge, Section, Warnings, WriteButton } from '../ui/controls';
import { Figure, inPixels, toneOf } from './figure';
import { readPhoto, type Photo } from './photo';

interface Corner {
  photo: Photo;
  point: Pair;
}

/** Once there are four, a tap moves the nearest. */
function withCorner(corners: Corner[], added: Corner): Corner[] {
  const distance = ({ photo, point }: Corner) =>
    Math.hypot(point[0] - added.point[0], point[1] - added.point[1]) + (photo === added.photo ? 0 : 2);
  const furthestFirst = [...corners].sort((a, b) => distance(b) - distance(a));
  return [...furthestFirst.slice(0, 3), added];
}

function Quality({ result }: { result: Alignment }) {
  return (
    <>
      <table class="align-quality">
        <caption>Aligned as {result.kind}. The errors are those of markers held out of the fit.</caption>
        <thead>
          <tr>
            {['Display', 'Markers', 'Error', 'Worst'].map((title) => (
              <th scope="col">{title}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {Object.entries(result.displays).map(([name, { seen, markers, error, worst }]) => (
            <tr key={name}>
              <th scope="row">{name}</th>
              <td>
                {seen} of {markers}
              </td>
              <td>
                <Badge tone={toneOf(error)}>{inPixels(error)}</Badge>
              </td>
              <td>{inPixels(worst)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <Warnings warnings={result.warnings} />
    </>
  );
}

function hintFor(isShowing: boolean, photos: number, corners: number): string {
  if (!isShowing) {
    return 'One photo of markers places the panels, or warps and blends the projectors.';
  }
  if (photos === 0) {
    return 'Photograph all displays, sharp and filling the frame. For a wide wall, take several photos that overlap.';
  }
  return `If the projectors light a screen, you may tap its four corners (${corners} marked).`;
}

export function AlignSection({ rig }: { rig: Rig }) {
  const { client, history } = useSession();
  const action = useAction();
  const chooser = useRef<HTMLInputElement>(null);
  const [photos, setPhotos] = useState<Photo[]>([]);
  const [corners, setCorners] = useState<Corner[]>([]);
  const [result, setResult] = useState<Alignment>();
  const [enlarged, setEnlarged] = useState(false);
  const [doing, setDoing] = useState<string>();
  const path = documentPath('rigs', rig.name);
  const isShowing = rig.show.markers !== undefined;

  function discard() {
    setPhotos([]);
    setCorners([]);
    setResult(undefined);
    action.clear();
  }
  useEffect(() => (isShowing ? discard() : undefined), [rig.show.markers]);

  async function run(what: string, work: () => Promise<unknown>) {
    setDoing(what);
    await action.run(work);
    setDoing(undefined);
  }

  /** The markers are no part of the step, so that undoing it does not bring them back. */
  async function asOneStep(title: string, write: () => Promise<unknown>) {
    const end = history.begin(title, path, ['show']);
    await write().finally(end);
  }

  async function addPhotos(input: HTMLInputElement) {
    const files = [...(input.files ?? [])];
    input.value = '';
    for (const file of files) {
      const photo = await readPhoto(file, storedToken.get());
      if (photo.found.markers.length === 0) {
        throw new Error(`No markers can be read in ${file.name}. Hold still, tap to focus and take it again`);
      }
      setPhotos((before) => [...before, photo]);
    }
  }

  async function align() {
    const solved = await client.call<Alignment>('POST', `${path}/alignment/solve`, {
      photos: photos.map(({ found }) => found),
      corners: corners.length > 0 ? corners.map(({ photo, point }) => [...point, photos.indexOf(photo)]) : undefined,
    });
    await asOneStep(`aligning ${rig.name}`, () => client.call('PUT', `${path}/alignment`, solved.change));
    setResult(solved);
  }

  async function undo() {
    await asOneStep(`undoing the alignment of ${rig.name}`, () => client.call('POST', `${path}/alignment/undo`));
    discard();
  }

  const show = (markers: boolean) => action.run(() => client.call('PATCH', path, { show: { markers } }));
  const shownPhotos = isShowing || result ? photos : [];
  const isBusy = doing !== undefined;
  return (
    <Section title="Align by photo">
      <p class="hint" role="status">
        {doing ?? hintFor(isShowing, photos.length, corners.length)}
      </p>
      {shownPhotos.map((photo, index) => (
        <Figure
          {...{ photo, index, enlarged, result }}
          corners={corners.filter((corner) => corner.photo === photo).map(({ point }) => point)}
          mark={(point) => setCorners(withCorner(corners, { photo, point }))}
        />
      ))}
      {result && <Quality result={result} />}
      <div class="buttons">
        {isShowing && photos.length > 0 && (
          <WriteButton class="primary" disabled={isBusy || corners.length % 4 > 0} onClick={() => run('Aligning…', align)}>
            Align
          </WriteButton>
        )}
        {isShowing && (
          <WriteButton disabled={isBusy} onClick={() => chooser.current!.click()}>
            {photos.length > 0 ? 'Add photo' : 'Take photo'}
          </WriteButton>
        )}
        {shownPhotos.length > 0 && (
          <button type="button" aria-pressed={enlarged} onClick={() => setEnlarged(!enlarged)}>
            Enlarge
          </button>
        )}
        {isShowing && corners.length > 0 && (
          <button type="button" onClick={() => setCorners([])}>
            Clear corners
          </button>
        )}
        {isShowing && photos.length > 0 && (
          <button type="button" disabled={isBusy} onClick={discard}>
            Discard photos
          </button>
        )}
        <WriteButton onClick={() => show(!isShowing)}>{isShowing ? 'Hide markers' : 'Show markers'}</WriteButton>
        {!isShowing && rig.before_alignment && <WriteButton onClick={() => action.run(undo)}>Undo alignment</WriteButton>}
      </div>
      <input
        ref={chooser}
        type="file"
        accept="image/*"
        multiple
        hidden
        onChange={({ currentTarget }) => run('Looking for markers…', () => addPhotos(currentTarget))}
      />
      <ErrorText error={action.error} />
    </Section>
  );
}
