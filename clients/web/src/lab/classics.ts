// The classic views, each as a whole camera.
const ASPECT = 4 / 3;
const around = { center: [0, 0, 0], distance: 6 };
const depths = { near: 3, far: 9 };
const parallel = { type: 'orthographic', height: 4.8, aspect: ASPECT, ...depths };
const oblique = (style: string) => ({ ...around, view: 'front', projection: { ...parallel, type: 'oblique', style, angle: 45 } });
const wide = { fovy: 60, aspect: ASPECT, near: 1.8, far: 6.5 };

export const FIRST_VIEW = { eye: [3.6, 2.6, 4.8], center: [0, 0, 0], projection: { fovy: 40, aspect: ASPECT, near: 3.5, far: 9 } };

export const CLASSICS: Record<string, object> = {
  Multiview: { ...around, view: 'front', projection: parallel },
  Isometric: { ...around, view: 'isometric', projection: parallel },
  Dimetric: { ...around, view: 'dimetric', projection: parallel },
  Trimetric: { ...around, view: 'trimetric', projection: parallel },
  Cavalier: oblique('cavalier'),
  Cabinet: oblique('cabinet'),
  'One-point': { eye: [1.9, 1.7, 4.4], center: [1.9, 1.7, 0], projection: { ...wide, shift: [-0.28, -0.33] } },
  'Two-point': { eye: [2.8, 1.7, 3.4], center: [0, 1.7, 0], projection: { ...wide, shift: [0, -0.35] } },
  'Three-point': { ...around, distance: 4.4, azimuth: 40, elevation: 42, projection: wide },
};
