class_name CamrigSubscription
extends RefCounted
## Follows one document across reconnections. [method CamrigClient.subscribe] makes it.

## A new state, or null if the document is gone. While a view plays a planned motion this comes only
## about once a second, unless the path has [code]ticks=true[/code].
signal updated(body: Variant)

const Timeline := preload("timeline.gd")

var path: String
## The newest state that has arrived, or null.
var value: Variant
## Why the daemon sends nothing: the document is missing, or it refused. Otherwise it is empty.
var error: Dictionary = {}

var _client: CamrigClient
var _delay: float
var _timeline: Timeline
var _asked := "-"


func _init(client: CamrigClient, full_path: String, delay: float) -> void:
	_client = client
	path = full_path
	_delay = delay
	_timeline = Timeline.new(path, delay)


## The view to draw when the daemon's clock reads [param time], by default now. It is null until the
## first update. Without a link it plays what is known of the future, and then holds the last view.
func sample(time := NAN) -> CamrigView:
	return _timeline.sample(_client.now() if is_nan(time) else time)


func close() -> void:
	_client._remove(self)


# With a request for the future, if it draws from a clock.
func _path_to_ask(ahead: int) -> String:
	var is_view := path.match("/v1/rigs/*/views/*")
	var route := path.get_slice("?", 0).trim_suffix("/")
	if not (is_view or path.begins_with("/v1/cameras/")) or route.count("/") != (5 if is_view else 3):
		return path
	var trails := is_view if _delay < 0 else _delay > 0
	if ahead == 0 or not trails or "ahead=" in path or "max_rate=" in path:
		return path
	return "%s%sahead=%d" % [path, "&" if "?" in path else "?", ahead]


func _receive(message: Dictionary) -> void:
	value = message.get("body")
	error = CamrigClient._problem("not_found", "There is no " + path, 404) if value == null else {}
	if message.type == "update":
		_timeline.add(value, message.get("future"))
	updated.emit(value)
