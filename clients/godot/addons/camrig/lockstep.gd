class_name CamrigLockstep
extends RefCounted
## One node's part in the frames of one rig. [method CamrigClient.join] makes it.
##
## In each pass of the loop: if [method take_frame] gives a frame, draw it and call [method ready].

## It is time to show the frame that was taken: all are ready, a newer one has come, or the link is lost.
signal swapped(number: int)

## Why joining is refused, as when the rig lacks a display. The node keeps trying.
var error: Dictionary = {}

var _client: CamrigClient
var _rig: String
var _displays: PackedStringArray
var _query: String
var _has_heard := false
# Told and not yet taken.
var _next: Dictionary = {}
# The number of the frame that was taken, while its swap is still to come.
var _awaited := -1


func _init(client: CamrigClient, rig: String, displays: PackedStringArray, query: String) -> void:
	_client = client
	_rig = rig
	_displays = displays
	_query = "?" + query if query else ""


## The newest frame that has not been taken, or else an empty Dictionary. It has number, moment,
## scene_time, and views by display. With stereo=both their keys are DISPLAY/left and DISPLAY/right.
func take_frame() -> Dictionary:
	var message := _next
	if message.is_empty():
		return {}
	_next = {}
	_awaited = message.frame
	var views := {}
	for display: String in message.body.views:
		var each: Dictionary = message.body.views[display]
		if each.has("eye"):
			views[display] = CamrigView.of(each, _query)
		else:
			for side: String in ["left", "right"]:
				views[display + "/" + side] = CamrigView.of(each.get(side), _query)
	var scene_time := CamrigView.Clock.scene_time(message.body.get("clock", {}), message.time)
	return {"number": _awaited, "moment": message.time, "scene_time": scene_time, "views": views}


## Says that the frame that was taken is drawn.
func ready() -> void:
	if _awaited >= 0:
		_call("ready", {"frame": _awaited})


func leave() -> void:
	if _client._locksteps.get(_rig) == self:
		_client._locksteps.erase(_rig)
		_call("leave")
	_show()


func _call(action: String, body: Variant = null, answer := Callable()) -> void:
	_client._call(CamrigClient._message("POST", "rigs/%s/%s" % [_rig.uri_encode(), action], body), answer)


func _join() -> void:
	_call("join" + _query, {"displays": _displays} if _displays else {}, _joined)


func _joined(reply: Dictionary) -> void:
	var problem: Dictionary = reply.body if reply.status >= 400 else {}
	if problem and problem != error:
		_client._report(problem)
	error = problem


func _join_if_silent() -> void:
	if not _has_heard:
		_join()
	_has_heard = false


func _receive(message: Dictionary) -> void:
	_has_heard = message.type != "gone"
	if message.type != "swap":
		_show()
		if message.type == "frame":
			_next = message
	elif _awaited >= 0 and message.frame >= _awaited:
		_show()


func _show() -> void:
	var number := _awaited
	_next = {}
	_awaited = -1
	if number >= 0:
		swapped.emit(number)
