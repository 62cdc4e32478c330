"""The client of camrig, the camera daemon for video walls, CAVEs and domes.

    view = camrig.connect("127.0.0.1:7460").subscribe("rigs/lobby/views/r1c1").sample()

Each client has a thread of its own, so a program keeps its loop. `camrig.vtk` and `camrig.blender`
put views into those programs.
"""

from ._client import Client, State, connect
from ._errors import CamrigError
from ._events import DueEvents, Events
from ._lockstep import Frame, Lockstep
from ._subscriptions import Subscription
from ._view import Frustum, View

__all__ = [
    "CamrigError", "Client", "DueEvents", "Events", "Frame", "Frustum", "Lockstep", "State",
    "Subscription", "View", "connect",
]
