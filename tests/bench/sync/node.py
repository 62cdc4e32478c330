"""The twin of node.c, on the Python client. It only samples."""

import sys
import time

import camrig

RATE = 60
url, rig, display = sys.argv[1:4]
client = camrig.connect(url, name=display)
subscription = client.subscribe(f"rigs/{rig}/views/{display}", wait=30)
print("connected", time.monotonic(), flush=True)
while True:
    time.sleep(1 / RATE - time.monotonic() % (1 / RATE))
    local, now = time.monotonic(), client.now()
    # A pause between reading the two clocks would count as an error of the client's.
    if time.monotonic() - local < 100e-6:
        print("sample", local, subscription.sample(now).eye[0], flush=True)
