// The test pattern. Its lines belong to the whole rig, so they run on from one display to the
// next; its frame, colour bars and name belong to the display.
import { CanvasTexture, LinearFilter, MathUtils, Matrix4, Mesh, MeshBasicMaterial, NearestFilter } from 'three';
import { PlaneGeometry, Scene, SRGBColorSpace, Vector3, Vector4 } from 'three';
import type { Display, Rig, View } from 'camrig';
import { pictureAspect, sizedContext } from '../stage/painter';
import type { Matrices, Rect, Shot, Size } from '../stage/painter';
import { basisOf, isCurved, turnWithin, type CurvedDisplay } from '../stage/rig-shape';
import type { Pane } from './panes';

type Context = CanvasRenderingContext2D;

const GRID = '#5d6b7e';
const FIGURES = '#f2f5f9';
const BARS = ['#fff', '#ff0', '#0ff', '#0f0', '#f0f', '#f00', '#00f', '#000'];

function stroke(context: Context, color: string, trace: () => void): void {
  context.save();
  context.beginPath();
  trace();
  context.restore();
  context.strokeStyle = color;
  context.stroke();
}

/** Squares, circles and diagonals over a whole picture, of which this display shows `rect`. */
function drawWallLines(context: Context, size: Size, [x, y, w, h]: Rect, aspect: number): void {
  const half = aspect / 2;
  const enterWall = () => {
    context.scale(size[0] / (w * aspect), size[1] / h);
    context.translate(half - x * aspect, 0.5 - y);
  };
  const line = (x0: number, y0: number, x1: number, y1: number) => {
    context.moveTo(x0, y0);
    context.lineTo(x1, y1);
  };
  stroke(context, GRID, () => {
    enterWall();
    const step = 1 / 16;
    const count = Math.min(Math.ceil(Math.max(half, 0.5) / step), 1000);
    for (let i = -count; i <= count; i++) {
      line(i * step, -0.5, i * step, 0.5);
      line(-half, i * step, half, i * step);
    }
  });
  stroke(context, FIGURES, () => {
    enterWall();
    line(-half, -0.5, half, 0.5);
    line(-half, 0.5, half, -0.5);
    for (let radius = 3 / 16; radius < Math.min(Math.hypot(half, 0.5), 50); radius += 1 / 4) {
      context.moveTo(radius, 0);
      context.arc(0, 0, radius, 0, 2 * Math.PI);
    }
  });
}

/** Meridians and parallels about the head, the horizon, and two slanted great circles. */
function drawSphereLines(context: Context, [width, height]: Size, toClip: Matrix4): void {
  const circle = (turn: Matrix4, latitude: number) => {
    const matrix = toClip.clone().multiply(turn);
    const [level, radius] = [Math.sin(latitude), Math.cos(latitude)];
    let joined = false;
    for (let degrees = 0; degrees <= 360; degrees++) {
      const angle = MathUtils.degToRad(degrees);
      const point = new Vector4(radius * Math.sin(angle), level, radius * Math.cos(angle), 0);
      const { x, y, w } = point.applyMatrix4(matrix);
      const ahead = w > 0.01;
      if (ahead) {
        context[joined ? 'lineTo' : 'moveTo'](
          ((1 + x / w) * width) / 2,
          ((1 - y / w) * height) / 2,
        );
      }
      joined = ahead;
    }
  };
  const tilted = (roll: number, yaw: number) =>
    new Matrix4().makeRotationY(yaw).multiply(new Matrix4().makeRotationZ(roll));
  stroke(context, GRID, () => {
    for (let degrees = -90; degrees < 90; degrees += 10) {
      circle(new Matrix4(), MathUtils.degToRad(degrees));
      circle(tilted(Math.PI / 2, MathUtils.degToRad(degrees)), 0);
    }
  });
  stroke(context, FIGURES, () => {
    [0, 0.6, -0.6].forEach((roll) => circle(tilted(roll, 0), 0));
  });
}

/** It is 12 by 5 units large. */
function drawIdentity(context: Context, [width, height]: Size, name: string, unit: number): void {
  const [left, top, barWidth] = [width / 2 - 6 * unit, height / 2 - 2.5 * unit, 1.5 * unit];
  context.fillStyle = '#000';
  context.fillRect(left, top, 12 * unit, 5 * unit);
  BARS.forEach((color, i) => {
    context.fillStyle = color;
    context.fillRect(left + i * barWidth, top + 3.4 * unit, barWidth, 0.8 * unit);
    context.fillStyle = `hsl(0 0% ${(100 * i) / (BARS.length - 1)}%)`;
    context.fillRect(left + i * barWidth, top + 4.2 * unit, barWidth, 0.8 * unit);
  });
  context.fillStyle = FIGURES;
  context.font = `600 ${2.2 * unit}px system-ui, sans-serif`;
  context.textAlign = 'center';
  context.textBaseline = 'middle';
  context.fillText(name, width / 2, top + 1.8 * unit, 11 * unit);
}

function drawLines(context: Context, size: Size, display: Display, view: Matrices, pass: Matrices): void {
  context.fillStyle = '#14181f';
  context.fillRect(0, 0, ...size);
  context.lineWidth = Math.max(1, Math.round(size[1] / 540));
  if (display.type === 'tile') {
    const [, , w, h] = display.rect;
    drawWallLines(context, size, display.rect, (pictureAspect(view) * h) / w);
    return;
  }
  const matrix = (numbers: ArrayLike<number>) => new Matrix4().fromArray(numbers);
  const turn = matrix(pass.view_matrix).multiply(matrix(view.view_matrix).invert());
  const toDisplay = basisOf(display).transpose();
  drawSphereLines(context, size, matrix(pass.projection_matrix).multiply(turn).multiply(toDisplay));
}

function canvasTexture(): CanvasTexture {
  const texture = new CanvasTexture(document.createElement('canvas'));
  texture.colorSpace = SRGBColorSpace;
  texture.generateMipmaps = false;
  return texture;
}

/** A texture cannot change its size, but it can be made anew. */
function redraw(texture: CanvasTexture, size: Size): Context {
  texture.dispose();
  texture.needsUpdate = true;
  return sizedContext(texture.image, ...size);
}

const sheet = canvasTexture();
sheet.minFilter = sheet.magFilter = NearestFilter;
const signFace = canvasTexture();
signFace.minFilter = LinearFilter;
const sign = new Mesh(new PlaneGeometry(12, 5), new MeshBasicMaterial({ map: signFace, toneMapped: false }));
sign.matrixAutoUpdate = false;
const scene = new Scene().add(sign);
scene.background = sheet;

/** A curved picture's name stands in the room, since it may lie across several passes. */
function placeSign(display: CurvedDisplay, view: View, title: string): void {
  drawIdentity(redraw(signFace, [480, 200]), [480, 200], title, 40);
  const distance = 4 * view.frustum.near;
  sign.matrix
    .fromArray(view.view_matrix)
    .invert()
    .multiply(turnWithin(display, 0.5, display.type === 'fisheye' ? 0.3 : 0.5))
    .multiply(new Matrix4().makeTranslation(0, 0, -distance))
    .scale(new Vector3().setScalar(distance / 16));
  sign.matrixWorldNeedsUpdate = true;
}

/** The pattern for each pass of a pane, so that it is warped and blended like any picture. */
export function patternScene(rig: Rig, { display: name = '', eye }: Pane, view: View): Shot['backdrop'] {
  const display = rig.displays[name]!;
  const title = eye ? `${name} · ${eye} eye` : name;
  return (pass, size) => {
    const context = redraw(sheet, size);
    drawLines(context, size, display, view, pass);
    sign.visible = isCurved(display);
    if (isCurved(display)) {
      placeSign(display, view, title);
      return scene;
    }
    // Packed eyes are squeezed, and the display stretches them again.
    const unsqueezed: Size = [size[1] * pictureAspect(pass), size[1]];
    context.save();
    context.scale(size[0] / unsqueezed[0], 1);
    drawIdentity(context, unsqueezed, title, Math.min(...unsqueezed) / 24);
    context.restore();
    // A display that crops its input loses this frame.
    context.lineWidth *= 4;
    stroke(context, '#ffb454', () => context.rect(0, 0, ...size));
    return scene;
  };
}
