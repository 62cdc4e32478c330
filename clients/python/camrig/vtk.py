"""Views in VTK, and so in PyVista and ParaView. It takes their objects, and imports none of them."""

from __future__ import annotations

import math
from typing import Any, Callable

from ._subscriptions import Subscription
from ._view import View, axes_of

#: Stands for an infinite far plane, as a multiple of near.
ENDLESS = 1e9


def apply(camera: Any, view: View) -> None:
    """Gives a vtkCamera the pose and projection of a view, whose `axes` must be right-handed."""
    frustum = view.frustum
    width, height = frustum.right - frustum.left, frustum.top - frustum.bottom
    _, up, back = axes_of(view.quaternion)
    # VTK takes the direction from two points, so far from the origin they must be well apart.
    distance = max(1, math.hypot(*view.eye))
    camera.SetPosition(*view.eye)
    camera.SetFocalPoint(*(eye - distance * axis for eye, axis in zip(view.eye, back)))
    camera.SetViewUp(*up)
    camera.SetParallelProjection(frustum.orthographic)
    if frustum.orthographic:
        camera.SetParallelScale(height / 2)
    else:
        camera.SetUseHorizontalViewAngle(False)
        camera.SetViewAngle(math.degrees(2 * math.atan(height / 2 / frustum.near)))
    camera.SetWindowCenter((frustum.left + frustum.right) / width, (frustum.bottom + frustum.top) / height)
    camera.SetUseExplicitAspectRatio(True)
    camera.SetExplicitAspectRatio(width / height)
    camera.SetClippingRange(frustum.near, frustum.near * ENDLESS if frustum.far is None else frustum.far)
    camera.SetViewShear(*(frustum.shear or (0, 0)), (frustum.plane or 0) / distance)


def follow(renderer: Any, subscription: Subscription, rate: float = 60) -> Callable[[], None]:
    """Makes a vtkRenderer draw the subscription's view, and returns a function that ends this.

    If its window has an interactor, that draws `rate` times a second while the view changes.
    """
    shown: View | None = None

    def before_drawing(*_: object) -> None:
        nonlocal shown
        if subscription.ready:
            shown = subscription.sample()
            apply(renderer.GetActiveCamera(), shown)

    def tick(*_: object) -> None:
        if subscription.ready and subscription.sample() is not shown:
            window.Render()

    observers = [(renderer, renderer.AddObserver("StartEvent", before_drawing))]
    window = renderer.GetRenderWindow()
    interactor = window and window.GetInteractor()
    if interactor:
        # Before that it has no timers.
        if not interactor.GetInitialized():
            interactor.Initialize()
        observers.append((interactor, interactor.AddObserver("TimerEvent", tick)))
        timer = interactor.CreateRepeatingTimer(max(1, int(1000 / rate)))

    def stop() -> None:
        for subject, tag in observers:
            subject.RemoveObserver(tag)
        if interactor:
            interactor.DestroyTimer(timer)

    return stop
