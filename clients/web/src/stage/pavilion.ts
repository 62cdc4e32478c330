// The built-in scene: a pavilion at dusk. It has long lines and curves at many depths in every
// direction, overhead too, so that a wrong seam shows wherever a display looks.
import {
  BoxGeometry,
  BufferAttribute,
  BufferGeometry,
  Color,
  ConeGeometry,
  CylinderGeometry,
  DodecahedronGeometry,
  Group,
  IcosahedronGeometry,
  Mesh,
  OctahedronGeometry,
  PlaneGeometry,
  Scene,
  SphereGeometry,
  TorusGeometry,
} from 'three';
import { mergeGeometries } from 'three/addons/utils/BufferGeometryUtils.js';
import { FLOOR_LEVEL, floorMaterial, skyMaterial, solidMaterial } from './pavilion-materials';

type Paint = readonly [red: number, green: number, blue: number, glow: number];

const STONE: Paint = [0.86, 0.86, 0.9, 0];
const SLATE: Paint = [0.36, 0.39, 0.47, 0];
const BRASS: Paint = [1, 0.76, 0.42, 0.3];
const WARM_LIGHT: Paint = [1, 0.82, 0.56, 1];
const COOL_LIGHT: Paint = [0.42, 0.66, 0.86, 0.75];
const HILL: Paint = [0.13, 0.17, 0.28, 0.55];
const EXHIBITS: Paint[] = [
  [0.3, 0.92, 0.84, 0.25],
  [1, 0.46, 0.42, 0.25],
  [0.48, 0.66, 1, 0.25],
  [1, 0.84, 0.4, 0.25],
  [0.78, 0.56, 1, 0.25],
];

const TURN = 2 * Math.PI;
const RADIUS = 24;
const COLUMNS = 24;
const SECTORS = 12;
const COLUMN_HEIGHT = 11;
const EAVES = FLOOR_LEVEL + COLUMN_HEIGHT;

function painted(shape: BufferGeometry, paint: Paint): BufferGeometry {
  const count = shape.getAttribute('position').count;
  const paints = Float32Array.from({ length: count * 4 }, (_, i) => paint[i % 4] ?? 0);
  shape.setAttribute('paint', new BufferAttribute(paints, 4));
  shape.deleteAttribute('uv');
  return shape.index ? shape : shape.setIndex([...Array(count).keys()]);
}

function faceted(shape: BufferGeometry): BufferGeometry {
  const faces = shape.index ? shape.toNonIndexed() : shape;
  faces.computeVertexNormals();
  return faces;
}

function levelRing(radius: number, thickness: number, level: number): BufferGeometry {
  return new TorusGeometry(radius, thickness, thickness > 0.1 ? 4 : 3, 72)
    .rotateX(TURN / 4)
    .translate(0, level, 0);
}

function around(count: number, make: (angle: number, index: number) => BufferGeometry[]) {
  return Array.from({ length: count }, (_, i) => make(((i + 0.5) / count) * TURN, i)).flat();
}

function armillary(): BufferGeometry[] {
  const hoop = (radius: number) => new TorusGeometry(radius, 0.055, 5, 56);
  const step = (radius: number, level: number) =>
    new CylinderGeometry(radius, radius, 0.16, 48).translate(0, FLOOR_LEVEL + level, 0);
  return [
    painted(faceted(new IcosahedronGeometry(0.95, 1)), [1.25, 0.98, 0.66, 0.62]),
    painted(hoop(2.62).rotateY(0.45), BRASS),
    painted(hoop(2.3).rotateX(1.2).rotateZ(0.41), BRASS),
    painted(hoop(1.98).rotateY(-0.95).rotateZ(0.41), BRASS),
    painted(hoop(1.62).rotateX(1.95).rotateZ(-0.5), COOL_LIGHT),
    painted(new CylinderGeometry(0.025, 0.025, 5.2, 6).rotateZ(0.41), BRASS),
    painted(step(3, 0.08), SLATE),
    painted(step(2.1, 0.24), SLATE),
    painted(levelRing(3, 0.025, FLOOR_LEVEL + 0.16), WARM_LIGHT),
  ];
}

function exhibit(angle: number, index: number): BufferGeometry[] {
  const shapes = [
    () => new OctahedronGeometry(1),
    () => new DodecahedronGeometry(0.9),
    () => new BoxGeometry(1.1, 1.1, 1.1).rotateX(0.62).rotateZ(TURN / 8),
    () => new IcosahedronGeometry(0.95),
    () => new ConeGeometry(0.95, 1.6, 4),
  ];
  const shape = faceted(shapes[index % shapes.length]!()).translate(0, FLOOR_LEVEL + 3.5, 0);
  return [
    painted(new BoxGeometry(1.1, 2.1, 1.1).translate(0, FLOOR_LEVEL + 1.05, 0), SLATE),
    painted(new BoxGeometry(1.14, 0.05, 1.14).translate(0, FLOOR_LEVEL + 2, 0), WARM_LIGHT),
    painted(shape.rotateY(index), EXHIBITS[index % EXHIBITS.length]!),
  ].map((part) => part.translate(0, 0, -15).rotateY(angle));
}

function bay(angle: number): BufferGeometry[] {
  const span = RADIUS * Math.sin(TURN / COLUMNS / 2);
  const middle = FLOOR_LEVEL + COLUMN_HEIGHT / 2;
  const arch = new TorusGeometry(span, 0.13, 4, 12, TURN / 2)
    .translate(0, EAVES - span - 0.2, -Math.sqrt(RADIUS ** 2 - span ** 2))
    .rotateY(TURN / COLUMNS / 2);
  const rib = new TorusGeometry(RADIUS, 0.08, 3, 16, TURN * 0.22)
    .rotateY(TURN / 4)
    .scale(1, 0.62, 1)
    .translate(0, EAVES, 0);
  return [
    painted(
      new CylinderGeometry(0.3, 0.38, COLUMN_HEIGHT, 10).translate(0, middle, -RADIUS),
      STONE,
    ),
    painted(new BoxGeometry(1.1, 0.4, 1.1).translate(0, FLOOR_LEVEL + 0.2, -RADIUS), STONE),
    painted(arch, STONE),
    painted(rib, COOL_LIGHT),
  ].map((part) => part.rotateY(angle));
}

function roofRings(): BufferGeometry[] {
  const domeRing = (share: number, paint: Paint) => {
    const level = EAVES + RADIUS * 0.62 * Math.sin(share * TURN);
    return painted(levelRing(RADIUS * Math.cos(share * TURN), 0.08, level), paint);
  };
  return [
    painted(levelRing(RADIUS, 0.42, EAVES + 0.2), STONE),
    painted(levelRing(RADIUS - 0.55, 0.07, EAVES - 0.1), WARM_LIGHT),
    domeRing(0.07, COOL_LIGHT),
    domeRing(0.145, COOL_LIGHT),
    domeRing(0.22, WARM_LIGHT),
  ];
}

/** Uneven, but the same on every display. */
function hill(angle: number, index: number): BufferGeometry[] {
  const vary = (salt: number) => ((index * salt) % 17) / 17;
  const height = 9 + 22 * vary(7);
  const cone = new ConeGeometry(48 + 36 * vary(5), height, 5, 1, true)
    .rotateY(index)
    .translate(0, FLOOR_LEVEL + height / 2, -270 - 130 * vary(11))
    .rotateY(angle);
  return [painted(faceted(cone), HILL)];
}

export function buildPavilion(): Scene {
  // In sectors, so that a display skips what lies beside and behind it.
  const bays = around(COLUMNS, bay);
  const perSector = bays.length / SECTORS;
  const groups = [
    armillary(),
    [...around(10, exhibit), ...roofRings(), ...around(34, hill)],
    ...Array.from({ length: SECTORS }, (_, i) => bays.slice(i * perSector, (i + 1) * perSector)),
  ];
  const material = solidMaterial();
  const solids = new Group().add(
    ...groups.map((parts) => new Mesh(mergeGeometries(parts), material)),
  );
  const reflection = solids.clone();
  reflection.scale.y = -1;
  reflection.position.y = 2 * FLOOR_LEVEL;

  // Askew: software renderers go wrong on a large triangle with a corner in the plane of the eye,
  // and cameras like to stand square to the axes.
  const ground = new PlaneGeometry(1500, 1500)
    .rotateX(-TURN / 4)
    .rotateY(0.37)
    .translate(0, FLOOR_LEVEL, 0);
  const sky = new Mesh(new SphereGeometry(900, 16, 8), skyMaterial());
  sky.frustumCulled = false;
  sky.renderOrder = 1;

  const scene = new Scene().add(solids, reflection, sky, new Mesh(ground, floorMaterial()));
  scene.background = new Color('#0b1020');
  return scene;
}
