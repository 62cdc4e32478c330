// The warp editor. It takes the place of the console's views and panels.
import type { Pair, Rig, View, Views } from 'camrig';
import { useEffect, useState } from 'preact/hooks';
import { documentPath } from '../../common/link';
import { outputAspect } from '../../stage/rig-shape';
import { useSession } from '../session';
import { ErrorText, useAction } from '../ui/action';
import { optionsOf, Section, Select, Toggle } from '../ui/controls';
import { Numbers, Vector } from '../ui/fields';
import { useGesture } from './gesture';
import { NudgePad } from './nudge';
import { linesOf, movePoint, nameOfPoint, outputPoints, type Tool } from './points';
import { LightSection, OutputSection, type Writes } from './settings';
import { WarpStage, type Handles } from './stage';

const TOOLS: Record<Tool, string> = { corners: 'Corners', grid: 'Grid' };
const FIRST_GRID = { columns: 5, rows: 3 };

/** For a display that does not state its `pixels`. */
const USUAL_HEIGHT = 1080;

/** Has the real display mark the chosen point. The mark and the gamma pattern go with the editor. */
function useMark(path: string, display: string, point: Pair | undefined, isMoving: boolean): void {
  const { client, canWrite } = useSession();
  const send = (show: object) => void (canWrite && client.send('PATCH', path, { show }));
  useEffect(() => {
    // A point that is being moved takes its mark along in the same write.
    if (!isMoving) {
      send({ mark: point ? { display, point } : null });
    }
  }, [client, canWrite, path, display, point?.join(), isMoving]);
  useEffect(() => {
    const clear = () => send({ mark: null, gamma_pattern: false });
    addEventListener('pagehide', clear);
    return () => {
      removeEventListener('pagehide', clear);
      clear();
    };
  }, [client, canWrite, path]);
}

interface Props {
  rig: Rig;
  views: Views | undefined;
  /** One that the rig has. */
  display: string;
  /** An empty name closes the editor. */
  choose(display: string): void;
}

function pixelsOf(rig: Rig, display: string, view: View | undefined): Pair {
  const shown = rig.displays[display]!;
  return shown.pixels ?? [Math.round(USUAL_HEIGHT * outputAspect(shown, view)), USUAL_HEIGHT];
}

export function WarpEditor({ rig, views, display, choose }: Props) {
  const { client, history, canWrite } = useSession();
  const path = documentPath('rigs', rig.name);
  const action = useAction();
  const gesture = useGesture(path, display);
  const [tool, setTool] = useState<Tool>('corners');
  const [wanted, setChosen] = useState(0);

  const view = views?.views[display];
  const pixels = pixelsOf(rig, display, view);
  const warp = { ...rig.displays[display]!.warp, ...gesture.draft };
  const points = outputPoints(warp, tool);
  const names = points.map((_, i) => nameOfPoint(warp, tool, i));
  const chosen = wanted < points.length ? wanted : 0;
  const point = points[chosen];
  useMark(path, display, point, gesture.draft !== undefined);

  const write: Writes = {
    rig: (title, body) => history.write(title, { method: 'PATCH', path, body }),
    display: (title, body) => write.rig(`${title} of ${display}`, { displays: { [display]: body } }),
    show: (show) => client.call('PATCH', path, { show }),
  };
  const title = `moving a ${tool === 'grid' ? 'grid point' : 'corner'}`;
  const handles: Handles = {
    points,
    names,
    chosen,
    choose: setChosen,
    move: (index, place) =>
      gesture.move({
        title: `${title} of ${display}`,
        warp: movePoint(warp, tool, index, place),
        show: { mark: { display, point: place } },
      }),
    nudge: ([dx, dy]) => handles.move(chosen, [point![0] + dx / pixels[0], point![1] + dy / pixels[1]]),
    release: gesture.release,
  };
  const place = ([x, y]: number[]) =>
    write.display(title, { warp: movePoint(warp, tool, chosen, [x! / pixels[0], y! / pixels[1]]) });
  const setGrid = (size: object) =>
    write.display('changing the grid', { warp: { grid: { ...FIRST_GRID, ...warp.grid, points: undefined, ...size } } });
  const reset = () => write.display(`resetting the ${tool}`, { warp: { [tool]: null } });
  const displays = Object.entries(rig.displays).map(([name, { label }]) => ({ name, label }));
  const settings = { warp, write, run: action.run };

  return (
    <main class="warp-editor">
      <div class="warp-bar">
        <Select label="Display" value={display} options={optionsOf(displays)} choose={choose} />
        <span class="segments" role="group" aria-label="Points">
          {Object.entries(TOOLS).map(([key, text]) => (
            <button key={key} aria-pressed={key === tool} onClick={() => setTool(key as Tool)}>
              {text}
            </button>
          ))}
        </span>
        <button class="primary" onClick={() => choose('')}>
          Done
        </button>
      </div>
      <WarpStage
        rig={rig.name}
        display={display}
        view={view}
        pixels={pixels}
        lines={linesOf(warp, tool)}
        handles={canWrite ? handles : { ...handles, points: [] }}
      />
      <div class="warp-controls" tabIndex={canWrite ? undefined : 0}>
        <fieldset class="sections" disabled={!canWrite} key={display}>
          <Section title={TOOLS[tool]}>
            {point && <NudgePad handles={handles} />}
            <ErrorText error={gesture.error ?? action.error} />
            {point && (
              <Vector
                label="Place"
                unit="px"
                step={1}
                value={point.map((share, axis) => Math.round(share * pixels[axis]! * 100) / 100)}
                commit={place}
              />
            )}
            {tool === 'grid' && warp.grid && (
              <Numbers label="Points" values={{ columns: warp.grid.columns, rows: warp.grid.rows }} commit={setGrid} />
            )}
            {!point && <p class="hint">A grid bends the picture smoothly, for a curved screen. Set the corners first.</p>}
            <div class="buttons">
              {!point && <button onClick={() => action.run(() => setGrid({}))}>Add a grid</button>}
              <Toggle label="Test pattern" on={rig.show.pattern} set={(pattern) => action.run(() => write.show({ pattern }))} />
              {warp[tool] && <button onClick={() => action.run(reset)}>{tool === 'grid' ? 'Remove the grid' : 'Reset the corners'}</button>}
            </div>
          </Section>
          <LightSection {...settings} rig={rig} gesture={gesture} />
          <OutputSection {...settings} pixels={pixels} />
        </fieldset>
      </div>
    </main>
  );
}
