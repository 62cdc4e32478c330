// The markers for aligning by a photo. They cover the picture, and need neither WebGL nor the scene.
import type { Rig } from 'camrig';
import { fetchFile, viewPath } from '../common/link';
import type { Address } from './address';
import { panesOf } from './panes';

const RETRY_MS = 1000;

/** Returns the function to call with each version of the rig. */
export function markerLayer(address: Address, token: string | undefined): (rig: Rig) => void {
  const layer = document.createElement('div');
  layer.id = 'markers';
  let shown = '';

  async function load(rig: Rig, wanted: string): Promise<void> {
    const pictures = panesOf(address, rig).map(async ({ display = '', output, area }) => {
      const response = await fetchFile(`${viewPath(rig.name, display)}/markers.png`, token);
      const bitmap = await createImageBitmap(await response.blob());
      const canvas = Object.assign(document.createElement('canvas'), { width: bitmap.width, height: bitmap.height });
      canvas.getContext('2d')!.drawImage(bitmap, 0, 0);
      bitmap.close();
      const [left, top, width, height] = (address.packing === 'anaglyph' ? output : area).map((x) => `${100 * x}%`);
      Object.assign(canvas.style, { left, top, width, height });
      return canvas;
    });
    try {
      const canvases = await Promise.all(pictures);
      if (shown === wanted) {
        layer.replaceChildren(...canvases);
      }
    } catch (failure) {
      console.warn(`camrig: ${String(failure)}`);
      setTimeout(() => shown === wanted && void load(rig, wanted), RETRY_MS);
    }
  }

  return (rig) => {
    const wanted = rig.show.markers ? JSON.stringify([rig.show.markers, rig.blend, rig.displays]) : '';
    if (wanted === shown) {
      return;
    }
    shown = wanted;
    layer.replaceChildren();
    if (wanted) {
      document.body.append(layer);
      void load(rig, wanted);
    } else {
      layer.remove();
    }
  };
}
