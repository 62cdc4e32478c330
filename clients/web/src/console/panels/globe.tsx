// Putting a camera on a planet, and its place there.
import type { CameraProps } from '../remote';
import { Section, SelectRow } from '../ui/controls';
import { Numbers } from '../ui/fields';

const WORLDS = [
  ['flat', 'Flat'],
  ['wgs84', 'The Earth (WGS 84)'],
  ['sphere', 'A sphere'],
] as const;
const EARTH_RADIUS = 6378137;
const MOON_RADIUS = 1737400;

export function GlobeSection({ camera, remote }: CameraProps) {
  const { globe, latitude, longitude, height, eye, projection } = camera;
  function choose(world: string) {
    if (world === 'flat') {
      return remote.patch({ globe: null, limits: { height: null } });
    }
    const radius = world === 'wgs84' ? EARTH_RADIUS : MOON_RADIUS;
    // From inside the planet, or with the usual far plane, nothing of it would be seen.
    const start = Math.hypot(...eye) < radius / 2 && {
      latitude: 0,
      projection: { far: Math.max(projection.far ?? 0, 20 * radius) },
    };
    return remote.patch({ globe: world === 'wgs84' ? world : radius, ...start });
  }
  const world = typeof globe === 'number' ? 'sphere' : (globe ?? 'flat');
  return (
    <Section title="Globe">
      <SelectRow label="World" value={world} options={WORLDS} choose={choose} />
      {typeof globe === 'number' && (
        <Numbers label="Radius" unit="m" step={1000} values={{ globe }} commit={remote.patch} />
      )}
      {globe && (
        <>
          <Numbers label="Latitude" unit="°" values={{ latitude }} commit={remote.patch} />
          <Numbers label="Longitude" unit="°" values={{ longitude }} commit={remote.patch} />
          <Numbers label="Altitude" unit="m" step={100} values={{ height }} commit={remote.patch} />
        </>
      )}
    </Section>
  );
}
