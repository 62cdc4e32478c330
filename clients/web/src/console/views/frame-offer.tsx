// A new scene may lie anywhere, at any size. Moving the camera unasked could spoil a show, though.
import { useState } from 'preact/hooks';
import { remembered } from '../../common/link';
import { useSession } from '../session';

const lastAnswered = remembered('localStorage', 'framed');

export function FrameOffer({ frame }: { frame(): void }) {
  const { scenery, canWrite } = useSession();
  const [answered, setAnswered] = useState(() => lastAnswered.get());
  const scene = scenery.shown?.chosen;
  if (!canWrite || !scene || scene === answered || scenery.content?.bounds.isEmpty()) {
    return null;
  }
  function answer(wanted: boolean) {
    lastAnswered.set(scene!);
    setAnswered(scene!);
    if (wanted) {
      frame();
    }
  }
  return (
    <span class="motion frame-offer">
      <span>New scene: {scene}</span>
      <button onClick={() => answer(true)}>Frame it</button>
      <button onClick={() => answer(false)}>Keep view</button>
    </span>
  );
}
