extends RefCounted
## Estimates the daemon's clock as the middle of the tightest bounds that `time` calls gave.

const DRIFT := 50e-6 # How fast two crystals may part.
const SLEW := 0.05 # How fast a correction is applied.
const STEP := 0.25 # An error beyond this would take too long to slew away.
const JITTER := 0.002 # A call that is this much slower than the best shows that more calls would help.
const CLOSE_ENOUGH := 0.001 # Between the bounds.

var jittery := false

var _lower := -INF
var _upper := INF
# The offset in use at the local time `_updated`, and the one that it slews toward.
var _offset: float
var _target: float
var _updated := 0.0
var _is_new_connection := true


func _init(guessed_offset := 0.0) -> void:
	_offset = guessed_offset
	_target = guessed_offset


static func local_now() -> float:
	return Time.get_ticks_usec() / 1e6


## What a camera's scene clock, which may be empty, shows at a moment.
static func scene_time(clock: Dictionary, moment: float) -> float:
	if clock.is_empty():
		return moment
	var shown: float = clock.at
	if clock.playing:
		shown += maxf(moment - clock.start, 0) * clock.rate
	if not clock.get("duration"):
		return shown
	return fposmod(shown, clock.duration) if clock.get("loop") else clampf(shown, 0, clock.duration)


func wants_calls() -> bool:
	return jittery and _upper - _lower > CLOSE_ENOUGH


func restart() -> void:
	_is_new_connection = true


func measure(sent: float, answer: float, received: float) -> void:
	var steps := _upper == INF
	var current := _offset_at(received)
	var loosening := DRIFT * (received - _updated)
	_lower = maxf(_lower - loosening, answer - received)
	_upper = minf(_upper + loosening, answer - sent)
	if _lower > _upper:
		# One of the clocks jumped, as after a suspend: only the new call still holds.
		_lower = answer - received
		_upper = answer - sent
		steps = _is_new_connection
	_is_new_connection = false
	jittery = received - sent - (_upper - _lower) > JITTER
	_target = (_lower + _upper) / 2
	_offset = _target if steps or absf(_target - current) > STEP else current
	_updated = received


func at(local: float) -> float:
	return local + _offset_at(local)


func _offset_at(local: float) -> float:
	return move_toward(_offset, _target, SLEW * maxf(0, local - _updated))
