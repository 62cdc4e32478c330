class_name CamrigCamera3D
extends Camera3D
## A camera that draws one display of a camrig rig. Give its window the display's shape.
##
## Godot's own [method Camera3D.project_ray_normal] and [method Camera3D.project_position] are wrong on
## an off-axis display. Use [method pick], [method ray_origin] and [method ray_direction].

## An event of the camrig camera is due in this frame.
signal event_due(event: Dictionary)

# Stands for an infinite far plane, as a multiple of near. Godot's culling fails with much more.
const ENDLESS := 1e6

## HOST:PORT or a URL. This and the others are read when the node first enters the tree, and
## [code]-- --camrig-url=...[/code] on the command line overrides it, as for the next two.
@export var url := "127.0.0.1:7460"
## RIG/DISPLAY, such as lobby/r1c1, or a path such as cameras/main.
@export var display := "cameras/main"
@export var token := ""
## Draw the rig's lockstep frames, and not what the clock says.
@export var lockstep := false

var client := CamrigClient.new()
## What is being drawn, or null until the daemon has sent it.
var view: CamrigView
## The time to animate this frame by.
var scene_time := 0.0
## The point of the world, in doubles, that is the scene's origin.
var world_origin := PackedFloat64Array([0, 0, 0])
## Why the view does not follow the daemon, or else empty. Each new reason is also a warning.
var error := ""

var _subscription: CamrigSubscription
var _events: CamrigEvents
var _lockstep: CamrigLockstep
var _frustum: Dictionary = {}


func _init() -> void:
	process_priority = -999
	add_child(client, false, INTERNAL_MODE_BACK)


func _enter_tree() -> void:
	if _events:
		return
	for argument in OS.get_cmdline_user_args():
		for setting: String in ["url", "display", "token"]:
			if argument.begins_with("--camrig-%s=" % setting):
				set(setting, argument.split("=", true, 1)[1])
	var path := display.trim_prefix("/").trim_prefix("v1/")
	if path.count("/") == 1 and not path.begins_with("cameras/"):
		path = "rigs/" + path.replace("/", "/views/")
	client.url = url
	client.token = token
	client.client_name = path.get_slice("?", 0).get_file()
	_events = client.events(path, 0.0 if lockstep else -1.0)
	if lockstep:
		var query := path.get_slice("?", 1) if "?" in path else ""
		_lockstep = client.join(path.get_slice("/", 1), [client.client_name], query)
	else:
		_subscription = client.subscribe(path)


func _process(_delta: float) -> void:
	var time := client.now()
	if _lockstep:
		var frame := _lockstep.take_frame()
		time = frame.get("moment", -INF)
		if frame:
			view = frame.views.values()[0]
			scene_time = frame.scene_time
			RenderingServer.frame_post_draw.connect(_lockstep.ready, CONNECT_ONE_SHOT | CONNECT_REFERENCE_COUNTED)
	else:
		view = _subscription.sample(time)
		scene_time = view.get_scene_time(time) if view else 0.0
	if view:
		_apply()
	var trouble := _find_trouble()
	if trouble and trouble != error:
		push_warning("camrig: " + trouble)
	error = trouble
	for event in _events.take(time):
		event_due.emit(event)


## Where the ray through a point of the viewport starts, on the near plane.
func ray_origin(screen_point: Vector2) -> Vector3:
	return global_transform * _on_near_plane(screen_point)


func ray_direction(screen_point: Vector2) -> Vector3:
	var ahead := Vector3.FORWARD if projection == PROJECTION_ORTHOGONAL else _on_near_plane(screen_point)
	return (global_basis * ahead).normalized()


## What physics finds under a point of the viewport, as [method PhysicsDirectSpaceState3D.intersect_ray] gives it.
func pick(screen_point: Vector2, reach := 1000.0, collision_mask := 0xFFFFFFFF) -> Dictionary:
	var from := ray_origin(screen_point)
	var query := PhysicsRayQueryParameters3D.create(from, from + ray_direction(screen_point) * reach, collision_mask)
	return get_world_3d().direct_space_state.intersect_ray(query)


func _on_near_plane(screen_point: Vector2) -> Vector3:
	var window := get_viewport().get_visible_rect().size
	var point := (screen_point - window / 2) * Vector2(1, -1) * size / window.y
	if projection == PROJECTION_FRUSTUM:
		point += frustum_offset
	return Vector3(point.x, point.y, -near)


func _apply() -> void:
	_frustum = view.get_frustum()
	var height: float = _frustum.top - _frustum.bottom
	var middle := Vector2(_frustum.left + _frustum.right, _frustum.bottom + _frustum.top) / 2
	var farthest: float = _frustum.near * ENDLESS if _frustum.far == null else _frustum.far
	var pose := view.get_transform(world_origin)
	keep_aspect = KEEP_HEIGHT
	if _frustum.orthographic:
		global_transform = pose.translated_local(Vector3(middle.x, middle.y, 0))
		set_orthogonal(height, _frustum.near, farthest)
	else:
		global_transform = pose
		set_frustum(height, middle, _frustum.near, farthest)


func _find_trouble() -> String:
	var problem := client.error
	if problem.is_empty():
		problem = _lockstep.error if _lockstep else _subscription.error
	if problem:
		return problem.detail
	if _frustum.is_empty():
		return ""
	if _frustum.has("shear"):
		return "Godot cannot draw an oblique view"
	# Godot takes the width from the viewport, and has no way to set a matrix.
	var window := get_viewport().get_visible_rect().size
	var width: float = window.y * (_frustum.right - _frustum.left) / (_frustum.top - _frustum.bottom)
	if absf(width - window.x) > 1:
		return "The viewport must have the display's shape, such as %d x %d" % [roundi(width), window.y]
	return ""
