// Two eyes in one picture, for red and cyan glasses.
import { sizedContext, type Painter } from '../stage/painter';

const rightEye = document.createElement('canvas');

function tint(canvas: HTMLCanvasElement, operation: GlobalCompositeOperation, color: string): void {
  const context = sizedContext(canvas, canvas.width, canvas.height);
  context.save();
  context.globalCompositeOperation = operation;
  context.fillStyle = color;
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.restore();
}

/** Like `Painter.present`, for a picture that has the left eye above the right. */
export function presentAnaglyph(painter: Painter, target: HTMLCanvasElement, width: number, height: number): boolean {
  if (!painter.present(rightEye, width, height, height) || !painter.present(target, width, height)) {
    return false;
  }
  // The left eye gets the brightness of all colours, or it would not see what is green or blue.
  tint(target, 'saturation', 'grey');
  tint(target, 'multiply', 'red');
  tint(rightEye, 'multiply', 'cyan');
  const context = sizedContext(target, width, height);
  context.save();
  context.globalCompositeOperation = 'lighter';
  context.drawImage(rightEye, 0, 0);
  context.restore();
  return true;
}
