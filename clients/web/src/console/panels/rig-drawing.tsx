// A rig to scale: its displays unfolded and, unless they are only tiles, the room from above.
import type { Rig } from 'camrig';
import { Box2, Vector2, type Vector3 } from 'three';
import { faceOf, type Sheet } from '../../stage/rig-shape';
import { formatNumber } from '../ui/numbers';

/** Both drawings are this wide in their own units, so that text has one size. */
const WIDTH = 360;
const MOST_HEIGHT = 220;
const PLAN_HEIGHT = 170;
const MARGIN = 12;
const CHARACTER_WIDTH = 7;

interface Props {
  rig: Rig;
  sheet: Sheet;
  /** The displays that have a node. */
  served: Set<string>;
}

function Unfolded({ rig, sheet, served }: Props) {
  const { cells, width, height } = sheet;
  const scale = Math.min((WIDTH - 2) / width, MOST_HEIGHT / height);
  const left = (WIDTH - width * scale) / 2;
  return (
    <svg
      viewBox={`0 -1 ${WIDTH} ${height * scale + 2}`}
      role="img"
      aria-label="The displays, to scale"
    >
      {cells.map(({ name, rect }) => {
        const [x, y, w, h] = [
          left + rect[0] * scale,
          rect[1] * scale,
          rect[2] * scale,
          rect[3] * scale,
        ];
        return (
          <g key={name} class={served.has(name) ? 'served' : undefined}>
            <rect x={x} y={y} width={w} height={h} fill-opacity={0.7} />
            {rig.displays[name]?.type === 'fisheye' && (
              <rect x={x + (w - h) / 2} y={y} width={h} height={h} rx={h / 2} />
            )}
            {w > name.length * CHARACTER_WIDTH && h > 2 * CHARACTER_WIDTH && (
              <text x={x + w / 2} y={y + h / 2}>
                {name}
              </text>
            )}
          </g>
        );
      })}
    </svg>
  );
}

const fromAbove = ({ x, z }: Vector3) => new Vector2(x, z);

function Plan({ rig }: { rig: Rig }) {
  const head = new Vector2(rig.head.position[0], rig.head.position[2]);
  const outlines = Object.values(rig.displays).flatMap((display) => {
    const corners = faceOf(display)?.corners.map(fromAbove);
    const [x = 0, , z = 0] = (display.type === 'angles' && display.position) || [];
    const viewpoint = display.type === 'screen' ? head : new Vector2(x, z);
    return corners ? [{ corners, viewpoint }] : [];
  });
  if (outlines.length === 0) {
    return null;
  }
  const box = new Box2().setFromPoints(
    outlines.flatMap((each) => [each.viewpoint, ...each.corners]),
  );
  const [size, middle] = [box.getSize(new Vector2()), box.getCenter(new Vector2())];
  const scale = Math.min((WIDTH - 2 * MARGIN) / size.x, (PLAN_HEIGHT - 2 * MARGIN) / size.y);
  const place = (point: Vector2) => point.clone().sub(middle).multiplyScalar(scale);
  const points = (list: Vector2[]) => list.map((point) => place(point).toArray().join()).join(' ');
  const viewer = place(outlines[0]!.viewpoint);
  const inMetres = Object.values(rig.displays).every(({ type }) => type === 'screen');
  return (
    <figure>
      <svg
        viewBox={`${-WIDTH / 2} ${-PLAN_HEIGHT / 2} ${WIDTH} ${PLAN_HEIGHT}`}
        role="img"
        aria-label="The rig from above"
      >
        {outlines.map(({ corners, viewpoint }, i) => (
          <g key={i}>
            <polyline class="sight" points={points([corners[0]!, viewpoint, corners[1]!])} />
            <polygon points={points(corners)} />
          </g>
        ))}
        <circle cx={viewer.x} cy={viewer.y} r={4} />
      </svg>
      <figcaption>From above{inMetres && `, ${formatNumber(size.x, 2)} m across`}</figcaption>
    </figure>
  );
}

export function RigDrawing(props: Props) {
  const count = Object.keys(props.rig.displays).length;
  if (count === 0) {
    return <p class="hint">This rig has no displays.</p>;
  }
  return (
    <div class="drawing">
      <figure>
        <Unfolded {...props} />
        <figcaption>
          {props.served.size} of {count} displays have a node
        </figcaption>
      </figure>
      <Plan rig={props.rig} />
    </div>
  );
}
