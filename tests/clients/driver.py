"""The twin of driver.c, on the Python client: a command on each line of descriptor 3, and JSON lines out."""

import dataclasses
import json
import threading

import camrig

VIEW_FIELDS = ["rev", "time", "cut", "delay", "data", "tracked", "eye", "quaternion", "view_matrix",
               "projection_matrix", "view_projection_matrix"]
printing = threading.Lock()


def plain(value):
    if isinstance(value, camrig.View):
        frustum = {key: each for key, each in dataclasses.asdict(value.frustum).items()
                   if each is not None or key == "far"}
        return {"frustum": frustum, **{key: getattr(value, key) for key in VIEW_FIELDS}}
    return {"message": str(value), **vars(value)}


def output(kind, **members):
    with printing:
        print(json.dumps({"type": kind, **members}, default=plain), flush=True)


class Driver:
    def __init__(self):
        self.client = None
        self.slots = {}
        self.hanging = False
        self.released = threading.Semaphore(0)

    def connect(self, urls, connectTimeout, caFile=None, **options):
        self.timeout = connectTimeout
        self.client = camrig.connect(urls, ca_file=caFile, on_state=lambda state, error: output(state, error=error),
                                     on_error=lambda error: output("error", error=error), **options)

    def call(self, method, path, body="null", ifRev=None):
        return self.client.call(method, path, json.loads(body), if_rev=ifRev, connect_timeout=self.timeout)

    def send(self, method, path, body="null"):
        return self.client.send(method, path, json.loads(body))

    def subscribe(self, id, path, silent=False, delay=None):
        def tell(body):
            output("gone" if body is None else "update", id=id, body=body)

        self.slots[id] = self.client.subscribe(path, None if silent else tell, delay=delay, wait=0)

    def unsubscribe(self, id):
        self.slots[id].close()

    stopGathering = unsubscribe

    def sample(self, id, time=None):
        return self.slots[id].sample(time) if self.slots[id].ready else None

    def sceneTime(self, id, time):
        return self.slots[id].sample(time).scene_time(time)

    def gather(self, id, path):
        self.slots[id] = self.client.events(path)

    def take(self, id, time):
        return self.slots[id].take(time)._asdict()

    def now(self):
        return self.client.now()

    def join(self, rig, display, query="", eye=None):
        self.lockstep = self.client.join(rig, display, query=query)
        threading.Thread(target=self.render, args=[f"{display}/{eye}" if eye else display], daemon=True).start()
        return True

    def render(self, key):
        while True:
            frame = self.lockstep.wait_frame()
            if not frame:
                continue
            told = {"frame": frame.number, "moment": frame.moment, "sceneTime": frame.scene_time,
                    "view": frame.views[key]}
            hangs, self.hanging = self.hanging, False
            output("hang" if hangs else "draw", **told)
            if hangs:
                self.released.acquire()
            self.lockstep.ready(frame)
            while not self.lockstep.wait_swap():
                pass
            output("swap", **told)

    def leave(self):
        self.lockstep.leave()

    def hang(self):
        self.hanging = True

    def release(self):
        self.released.release()


if __name__ == "__main__":
    driver = Driver()
    for line in open(3):
        command = json.loads(line)
        try:
            value = getattr(driver, command.pop("do"))(**command)
            wand = {"wand": value.tracked["wand"]} if "wand" in getattr(value, "tracked", ()) else {}
            output("result", **({} if value is None else {"value": value}), **wand)
        except (camrig.CamrigError, ValueError) as error:
            output("result", error=error)
    if driver.client:
        driver.client.close()
    # A thread that is printing when the interpreter ends would abort it.
    printing.acquire()
