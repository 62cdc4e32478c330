class_name CamrigEvents
extends CamrigSubscription
## Gathers the events of one camera, each once and in order. [method CamrigClient.events] makes it.

const MOST_WAITING := 65536 # For a program that takes nothing.

## Whether events just before those of the last [method take] were no longer kept.
var missed := false

# An empty one stands for events that were lost.
var _queue: Array[Dictionary] = []
var _last := -1
var _rig_delay := 0.0


## Takes what is due in the picture for [param time]: the one that a sample gets, or a frame's moment.
func take(time := NAN) -> Array[Dictionary]:
	var moment := (_client.now() if is_nan(time) else time) - (_rig_delay if _delay < 0 else _delay)
	missed = not _queue.is_empty() and _queue[0].is_empty()
	var end := int(missed)
	while end < _queue.size() and _queue[end].get("time", INF) <= moment:
		end += 1
	var due := _queue.slice(int(missed), end)
	if end > 0:
		_queue = _queue.slice(end)
	return due


# A new connection goes on from the last event.
func _path_to_ask(_ahead: int) -> String:
	return path if _last < 0 else "%s?after=%d" % [path, _last]


func _receive(message: Dictionary) -> void:
	super(message)
	if value == null:
		return
	var last := _last
	_rig_delay = value.delay
	_last = maxi(last, value.last)
	if last < 0 or _last == last:
		return
	if value.get("missed"):
		_queue.append({})
	for event: Dictionary in value.events:
		_queue.append(event)
	if _queue.size() > MOST_WAITING:
		_queue = _queue.slice(-MOST_WAITING)
		_queue[0] = {}
