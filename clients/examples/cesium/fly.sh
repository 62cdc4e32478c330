#!/bin/sh
# Makes the wall "globe", three displays wide, and flies its camera round the world.
set -eu

call() {
    curl --silent --show-error --fail --output /dev/null ${CAMRIG_TOKEN:+--oauth2-bearer "$CAMRIG_TOKEN"} \
        -X "$1" "${CAMRIG_URL:-http://127.0.0.1:7460}/v1/$2" -d "$3"
}

call PUT cameras/globe '{"globe":"wgs84"}'
call PUT rigs/globe '{"camera":"globe","layout":{"type":"wall","rows":1,"columns":3,"panel":[1.21,0.68]}}'
# Cesium's own map is coarse, so the keys stay high.
call PUT paths/globe '{"loop":true,"keys":[
    {"time":0,"latitude":40,"longitude":10,"height":2500000,"pitch":-60,"projection":{"fovy":18,"near":1000,"far":1e9}},
    {"time":15,"latitude":30,"longitude":-80},
    {"time":35,"latitude":-38,"longitude":140},
    {"time":50,"latitude":15,"longitude":82},
    {"time":65,"latitude":40,"longitude":10}]}'
call POST cameras/globe/play '{"path":"globe"}'
