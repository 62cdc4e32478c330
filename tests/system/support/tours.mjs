// Motions for the tests of `ahead`.
export const CAMERA = '/v1/cameras/main';

/** A looping path of 8 s that flies, turns and zooms. */
export const TOUR = {
  loop: true,
  keys: [
    { time: 0, eye: [0, 2, 10], center: [0, 0, 0] },
    { time: 2, eye: [9, 4, 0], center: [0, 1, 0], projection: { fovy: 30 } },
    { time: 4, eye: [0, 1, -7], center: [1, 0, 0], projection: { fovy: 70 } },
    { time: 6, eye: [-12, 6, 0], center: [0, 0, 2], projection: { fovy: 60 } },
  ],
};

export async function startTour(daemon, options) {
  await daemon.put('/v1/paths/tour', TOUR);
  return daemon.post(`${CAMERA}/play`, { path: 'tour', ...options });
}

/** A transition of a minute in which `eye[0]` grows by 1 a second. Gives the time at which that is 0. */
export async function startSlide(daemon) {
  await daemon.patch(CAMERA, { position: [0, 0, 10] });
  const { motion } = await daemon.patch(CAMERA, { position: [60, 0, 10], transition: { duration: 60, easing: 'linear' } });
  return motion.start;
}
