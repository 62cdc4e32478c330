"""Views in Blender: follow a camera or a display, or publish Blender's own camera.

Blender has Z up, so `follow` and `publish` use `axes=z-up`.
"""

from __future__ import annotations

from typing import Any, Callable

import bpy
from mathutils import Matrix, Quaternion

from ._client import Client
from ._errors import log
from ._view import View

#: Stands for an infinite far plane, as a multiple of near.
ENDLESS = 1e7


def apply(scene: Any, view: View) -> None:
    """Gives the scene's camera a view with `axes=z-up`. The pixel aspect makes up for another shape of output."""
    frustum = view.frustum
    if frustum.shear:
        raise ValueError("Blender cannot draw an oblique view")
    camera = camera_of(scene)
    x, y, z, w = view.quaternion
    camera.matrix_world = Matrix.LocRotScale(view.eye, Quaternion((w, x, y, z)), None)
    width, height = frustum.right - frustum.left, frustum.top - frustum.bottom
    lens = camera.data
    lens.sensor_fit = "HORIZONTAL"
    if frustum.orthographic:
        lens.type, lens.ortho_scale = "ORTHO", width
    else:
        lens.type, lens.lens = "PERSP", lens.sensor_width * frustum.near / width
    # Both shifts are in widths.
    lens.shift_x = (frustum.left + frustum.right) / 2 / width
    lens.shift_y = (frustum.bottom + frustum.top) / 2 / width
    lens.clip_start = frustum.near
    lens.clip_end = frustum.near * ENDLESS if frustum.far is None else frustum.far
    render = scene.render
    stretch = width / height * render.resolution_y / render.resolution_x
    render.pixel_aspect_x, render.pixel_aspect_y = max(stretch, 1), max(1 / stretch, 1)


def describe(scene: Any) -> dict[str, Any]:
    """The scene's camera as the body of a write to a camera with `axes=z-up`."""
    camera = camera_of(scene)
    lens = camera.data
    if lens.type == "PANO":
        raise ValueError("A panoramic camera cannot be published")
    eye, (w, x, y, z), _ = camera.matrix_world.decompose()
    upper_right, _, lower_left, _ = lens.view_frame(scene=scene)
    orthographic = lens.type == "ORTHO"
    scale = 1 if orthographic else lens.clip_start / -upper_right.z
    projection = {
        "type": "orthographic" if orthographic else "frustum",
        "left": lower_left.x * scale, "right": upper_right.x * scale,
        "bottom": lower_left.y * scale, "top": upper_right.y * scale,
        "near": lens.clip_start, "far": lens.clip_end,
    }
    return {"eye": list(eye), "quaternion": [x, y, z, w], "projection": projection}


def follow(client: Client, path: str, rate: float = 60) -> Callable[[], None]:
    """Keeps the scene's camera on a camera or view. It returns at once, with a function that ends this."""
    subscription = client.subscribe(f"{path}{'&' if '?' in path else '?'}axes=z-up", wait=0)
    shown: View | None = None

    def step() -> None:
        nonlocal shown
        # An untouched scene lets the viewport finish its picture.
        if subscription.ready and (view := subscription.sample()) is not shown:
            apply(bpy.context.scene, view)
            shown = view
        if subscription.error:
            raise ValueError(subscription.error)

    return repeat(step, rate, subscription.close)


def publish(client: Client, path: str = "cameras/main", rate: float = 60) -> Callable[[], None]:
    """Sends the scene's camera whenever it changes. It returns at once, with a function that ends this."""
    sent: dict[str, Any] | None = None

    def step() -> None:
        nonlocal sent
        body = describe(bpy.context.scene)
        if client.error:
            sent = None
            raise ValueError(client.error)
        if body != sent and client.send("PATCH", f"{path}?axes=z-up", body):
            sent = body

    return repeat(step, rate)


def camera_of(scene: Any) -> Any:
    if not scene.camera or scene.camera.type != "CAMERA":
        raise ValueError(f'The scene "{scene.name}" has no camera')
    return scene.camera


def repeat(step: Callable[[], None], rate: float, finish: Callable[[], None] = lambda: None) -> Callable[[], None]:
    """Runs on Blender's own thread, the only one that may touch a scene. A trouble is logged once, and outlasted."""
    trouble = ""

    def timer() -> float:
        nonlocal trouble
        try:
            step()
            trouble = ""
        except ValueError as error:
            if str(error) != trouble:
                log.warning("camrig: %s", error)
            trouble = str(error)
        return 1 / rate

    def stop() -> None:
        if bpy.app.timers.is_registered(timer):
            bpy.app.timers.unregister(timer)
        finish()

    bpy.app.timers.register(timer, persistent=True)
    return stop
