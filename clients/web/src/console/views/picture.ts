// Keeps a canvas showing the scene. It draws only on a change, and only while it can be seen.
import { sceneTime, type SceneClock } from 'camrig';
import { createContext, type RefObject } from 'preact';
import { useContext, useEffect, useRef } from 'preact/hooks';
import type { Scene } from 'three';
import { pixelSize, type Shot } from '../../stage/painter';
import { useSession } from '../session';

export interface Composition {
  shots: Shot[];
  /** Drawn over the scene. */
  guides?: Scene;
  /** Changes the finished picture. */
  retouch?(context: CanvasRenderingContext2D): void;
}

/** Beyond this a phone works much harder for nothing that can be seen. */
const MAX_DENSITY = 2;

/** The clock of the chosen camera, which animates every picture. */
export const SceneClockContext = createContext<SceneClock | undefined>(undefined);

interface Pace {
  /** Spaces the pictures of a view that matters less. */
  pauseMs?: number;
  /** The scene's animation does not redraw it. */
  still?: boolean;
}

/** `compose` gets the canvas's aspect, and is called again when any of `inputs` changes. */
export function usePicture(
  compose: (aspect: number) => Composition | undefined,
  inputs: unknown[],
  { pauseMs = 0, still = false }: Pace = {},
): RefObject<HTMLCanvasElement> {
  const { client, painter, scenery } = useSession();
  const clock = useContext(SceneClockContext);
  const canvas = useRef<HTMLCanvasElement>(null);
  const latest = useRef({ compose, inputs, pauseMs, clock });
  latest.current = { compose, inputs, pauseMs, clock };

  useEffect(() => {
    const target = canvas.current!;
    let visible = false;
    let drawn: unknown[] = [];
    let drawnAt = -Infinity;
    const watcher = new IntersectionObserver((seen) => (visible = seen.at(-1)!.isIntersecting));
    watcher.observe(target);

    let request = requestAnimationFrame(function frame(timestamp) {
      request = requestAnimationFrame(frame);
      const { content } = scenery;
      const resting = timestamp - drawnAt < latest.current.pauseMs;
      if (!visible || resting || !content || !painter.ready()) {
        return;
      }
      const size = pixelSize(target, Math.min(devicePixelRatio, MAX_DENSITY));
      const now = [content, painter.generation, ...size, ...latest.current.inputs];
      if ((still || !content.animate) && now.every((input, i) => input === drawn[i])) {
        return;
      }
      drawn = now;
      const { shots = [], guides, retouch } = latest.current.compose(size[0] / size[1]) ?? {};
      content.animate?.(sceneTime({ clock: latest.current.clock }, client.now(timestamp)));
      painter.draw(guides ? [content.scene, guides] : [content.scene], shots, ...size);
      if (painter.present(target, ...size)) {
        retouch?.(target.getContext('2d')!);
      }
      drawnAt = performance.now();
    });
    return () => {
      cancelAnimationFrame(request);
      watcher.disconnect();
    };
  }, [client, painter, scenery, still]);
  return canvas;
}
