class_name CamrigView
extends RefCounted
## What to draw. Between two updates, all but the geometry is that of the earlier one.
##
## The numbers are doubles in arrays, because Godot's vectors have single precision.

const Clock := preload("clock.gd")

## The camera or view as the daemon sent it, for [code]rev[/code], [code]data[/code] and the like.
var document: Dictionary
var time: float
var cut: bool
var delay: float
var eye: PackedFloat64Array
## x, y, z, w.
var quaternion: PackedFloat64Array
var projection_matrix: PackedFloat64Array
## Near, far and an oblique view's plane. A perspective far of 0 is infinite.
var depths: PackedFloat64Array
## Wands and other tracked things, by name.
var tracked: Dictionary

# The options in the path's query, which say how to read the matrix.
var _options: Dictionary


## A camera or a view, as it was read from [param path]. Any other document gives null.
static func of(body: Variant, path: String) -> CamrigView:
	if not (body is Dictionary and body.has_all(["eye", "quaternion", "projection_matrix"])):
		return null
	var lens: Dictionary = body.get("frustum", body.get("projection", {}))
	if lens.is_empty():
		return null
	var plane: Variant = lens.get("plane")
	if plane == null:
		plane = body.get("distance", 0) if lens.get("type", "") == "oblique" else 0
	var view := CamrigView.new()
	view.document = body
	view.time = body.get("time", 0)
	view.cut = body.get("cut", false)
	view.delay = body.get("delay", 0)
	view.eye = body.eye
	view.quaternion = body.quaternion
	view.projection_matrix = body.projection_matrix
	view.depths = [lens.near, lens.far if lens.far else 0, plane]
	view.tracked = body.get("tracked", {})
	for pair in path.get_slice("?", 1).split("&"):
		view._options[pair.get_slice("=", 0)] = pair.get_slice("=", 1)
	return view


## The eye's pose. To stay steady far from the world's origin, give a nearby point as the scene's.
func get_transform(origin := PackedFloat64Array([0, 0, 0])) -> Transform3D:
	var turn := Quaternion(quaternion[0], quaternion[1], quaternion[2], quaternion[3])
	return Transform3D(Basis(turn), Vector3(eye[0] - origin[0], eye[1] - origin[1], eye[2] - origin[2]))


func is_orthographic() -> bool:
	return _at(11) == 0


## Has left, right, bottom, top, near, far (null if infinite) and orthographic.
## An oblique view also has shear and plane.
func get_frustum() -> Dictionary:
	var orthographic := is_orthographic()
	var forward := 1.0 if _options.get("axes", "").ends_with("-left") else -1.0
	var up := -1.0 if _options.get("clip", "") == "vulkan" else 1.0
	var depth := depths[2] if orthographic else depths[0]
	var w := 1.0 if orthographic else depth
	# The edges are where the projection gives -1 and 1.
	var x := _at(8) * forward * depth + _at(12)
	var y := _at(9) * forward * depth + _at(13)
	var frustum := {
		"left": (-w - x) / _at(0),
		"right": (w - x) / _at(0),
		"bottom": (-up * w - y) / _at(5),
		"top": (up * w - y) / _at(5),
		"near": depths[0],
		"far": null,
		"orthographic": orthographic,
	}
	if orthographic or depths[1] != 0:
		frustum["far"] = depths[1]
	if orthographic and (_at(8) != 0 or _at(9) != 0):
		frustum["shear"] = [forward * _at(8) / _at(0), forward * _at(9) / _at(5)]
		frustum["plane"] = depth
	return frustum


## The time to animate by. Give it the time that this view was sampled for.
func get_scene_time(at: float) -> float:
	return Clock.scene_time(document.get("clock", {}), at - delay)


## This view with another pose and projection.
func moved(
	to_eye: PackedFloat64Array, turn: PackedFloat64Array, projection: PackedFloat64Array, to_depths: PackedFloat64Array
) -> CamrigView:
	var view := CamrigView.new()
	view.document = document
	view.time = time
	view.cut = cut
	view.delay = delay
	view.tracked = tracked
	view._options = _options
	view.eye = to_eye
	view.quaternion = _normalized(turn)
	view.projection_matrix = projection
	view.depths = to_depths
	return view


## The frustum is mixed as its matrix, which is linear in the head's position: so screens still meet.
func interpolate_with(next: CamrigView, share: float) -> CamrigView:
	var view := moved(
		_mix(eye, next.eye, share),
		_slerp(quaternion, next.quaternion, share),
		_mix(projection_matrix, next.projection_matrix, share),
		_mix_depths(next, share)
	)
	view.tracked = tracked.duplicate(true)
	for key: String in tracked:
		var thing: Dictionary = view.tracked[key]
		var to: Dictionary = next.tracked.get(key, thing)
		thing["position"] = Array(_mix(thing.position, to.position, share))
		thing["quaternion"] = Array(_slerp(thing.quaternion, to.quaternion, share))
	return view


func distance_to(other: CamrigView) -> float:
	return sqrt((eye[0] - other.eye[0]) ** 2 + (eye[1] - other.eye[1]) ** 2 + (eye[2] - other.eye[2]) ** 2)


func half_turn_to(other: CamrigView) -> float:
	return acos(minf(1, absf(_dot(quaternion, other.quaternion))))


# An element of the projection, by its index in column order.
func _at(index: int) -> float:
	return projection_matrix[index % 4 * 4 + (index >> 2) if _options.get("order", "") == "row" else index]


# Clip depth is linear in distance for a parallel projection, and otherwise in its reciprocal.
# Each end counts by its slope.
func _mix_depths(next: CamrigView, share: float) -> PackedFloat64Array:
	var slope := 10 if is_orthographic() else 14
	var weight := share * next._at(slope) / lerpf(_at(slope), next._at(slope), share)
	var mixed := _mix(depths, next.depths, weight)
	mixed[2] = lerpf(depths[2], next.depths[2], share)
	for i in 2:
		if not is_orthographic() and depths[i] != next.depths[i]:
			mixed[i] = _reciprocal(lerpf(_reciprocal(depths[i]), _reciprocal(next.depths[i]), weight))
	return mixed


static func _reciprocal(depth: float) -> float:
	return 1 / depth if depth != 0 else 0.0


static func _mix(a: PackedFloat64Array, b: PackedFloat64Array, share: float) -> PackedFloat64Array:
	var mixed := a.duplicate()
	for i in a.size():
		mixed[i] = lerpf(a[i], b[i], share)
	return mixed


static func _dot(a: PackedFloat64Array, b: PackedFloat64Array) -> float:
	return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]


static func _normalized(q: PackedFloat64Array) -> PackedFloat64Array:
	var length := sqrt(_dot(q, q))
	return [q[0] / length, q[1] / length, q[2] / length, q[3] / length]


static func _slerp(a: PackedFloat64Array, b: PackedFloat64Array, share: float) -> PackedFloat64Array:
	var cosine := _dot(a, b)
	var angle := acos(minf(1, absf(cosine)))
	var of_a := 1 - share if angle < 1e-6 else sin((1 - share) * angle)
	var of_b := (share if angle < 1e-6 else sin(share * angle)) * (-1 if cosine < 0 else 1)
	var sum := a.duplicate()
	for i in 4:
		sum[i] = a[i] * of_a + b[i] * of_b
	return _normalized(sum)
