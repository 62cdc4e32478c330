from __future__ import annotations

import logging
from typing import Any, Callable

log = logging.getLogger("camrig")


class CamrigError(Exception):
    """A refusal by the daemon or, with `status` 0, a fault of the link.

    The codes of the latter are `unreachable` (nothing was sent), `connection_lost` (a call may or
    may not have taken effect) and `closed`.
    """

    def __init__(self, detail: str, code: str = "failed", status: int = 0, field: str | None = None) -> None:
        super().__init__(detail)
        self.code = code
        self.status = status
        #: The field at fault, such as `projection.near`.
        self.field = field


def refusal(status: int, body: Any) -> CamrigError:
    """Not every failure is a problem document: `health` answers 503 with its usual body."""
    problem = body if isinstance(body, dict) else {}
    detail = problem.get("detail", f"The daemon answered {status}")
    return CamrigError(detail, problem.get("code", "failed"), status, problem.get("field"))


def fresh(error: CamrigError) -> CamrigError:
    """A copy to raise. One that is raised in every frame would grow its traceback without end."""
    return CamrigError(str(error), error.code, error.status, error.field)


def notify(handler: Callable[..., object] | None, *values: object) -> None:
    """Runs a handler of the application, which must not end the client's thread."""
    try:
        if handler:
            handler(*values)
    except Exception:
        log.exception("A callback failed")
