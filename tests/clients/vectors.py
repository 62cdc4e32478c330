"""Runs the cases of the vectors named by its argument, from standard input, on the Python client."""

import json
import sys

from camrig._clock import Clock
from camrig._timeline import Timeline
from driver import plain


def interpolation(case):
    timeline = Timeline(case["path"], case.get("delay"))
    for step in case["steps"]:
        if "update" in step:
            timeline.add(step["update"], step.get("future"))
        elif "restart" in step:
            timeline.restart()
        else:
            yield timeline.sample(step["sample"])


def clock(case):
    kept = Clock()
    for step in case["steps"]:
        if "sent" in step:
            kept.measure(step["sent"], step["answer"], step["received"])
            yield kept.jittery
        elif "restart" in step:
            kept.restart()
        else:
            yield kept.at(step["local"])


print(json.dumps([list(globals()[sys.argv[1]](case)) for case in json.load(sys.stdin)], default=plain))
