extends RefCounted
## The recent and the coming views of one camera or display, and what they give for any moment.

const SPARE := 1.0 # How far into the past a caller may sample, in seconds.
const MOST_UPDATES := 4096
const ROUNDING := 1e-5 # More than the daemon rounds a step by: in seconds, world units and radians.

var _path: String
var _delay: float
# In order of time: the newest update, what came before it, and the steps of its future.
var _views: Array[CamrigView] = []
var _newest: CamrigView
var _is_new_connection := false


## A delay that is not negative replaces the documents' own.
func _init(path: String, delay := -1.0) -> void:
	_path = path
	_delay = delay


func add(body: Variant, future: Variant = null) -> void:
	var view := CamrigView.of(body, _path)
	if not view:
		return
	if _delay >= 0:
		view.delay = _delay
	if _is_new_connection and _newest:
		view.cut = _is_cut(view)
	_is_new_connection = false
	while _views and _views[-1].time >= view.time:
		_views.pop_back()
	_views.append(view)
	_newest = view
	_views = _views.slice(maxi(_index_at(view.time - view.delay - SPARE), _views.size() - MOST_UPDATES))
	if future:
		_add_steps(future)


## A new connection may bring a new clock, so only a future is worth more than the newest.
func restart() -> void:
	_is_new_connection = true
	if _newest and _views[-1] == _newest:
		_views = [_newest]


func sample(time: float) -> CamrigView:
	if not _newest:
		return null
	var moment := time - _newest.delay
	var index := _index_at(moment)
	var held := _views[index]
	if _newest.delay == 0:
		return held if held.time > _newest.time else _newest
	if index + 1 == _views.size():
		return held
	var next := _views[index + 1]
	var start := maxf(held.time, next.time - _newest.delay / 2)
	if next.cut or next.is_orthographic() != held.is_orthographic() or moment <= start:
		return held
	return held.interpolate_with(next, (moment - start) / (next.time - start))


# Of the last view that is not after `moment`, or else of the first.
func _index_at(moment: float) -> int:
	var low := 0
	var high := _views.size() - 1
	while low < high:
		var middle := (low + high + 1) >> 1
		if _views[middle].time <= moment:
			low = middle
		else:
			high = middle - 1
	return low


# For the first update after a gap: whether it is somewhere else than expected.
func _is_cut(view: CamrigView) -> bool:
	var index := _index_at(view.time - ROUNDING)
	var held := _views[index]
	var expected := _views[mini(index + 1, _views.size() - 1)]
	var moved := held.distance_to(view) - held.distance_to(expected)
	var turned := held.half_turn_to(view) - held.half_turn_to(expected)
	return maxf(moved, turned) > ROUNDING or (view.cut if expected == held else expected.cut)


func _add_steps(future: Dictionary) -> void:
	var columns: Array = [future.time, future.cut, future.near, future.far, future.plane]
	columns += future.eye + future.quaternion + future.projection_matrix
	var row := PackedFloat64Array()
	var changing: Dictionary = {}
	for i in columns.size():
		row.append(0.0 if columns[i] is Array else columns[i])
		if columns[i] is Array:
			changing[i] = _decode(columns[i])
	for step: int in future.time.size() - 2:
		for i: int in changing:
			row[i] = changing[i][step]
		var view := _newest.moved(row.slice(5, 8), row.slice(8, 12), row.slice(12), row.slice(2, 5))
		view.time = row[0]
		view.cut = row[1] != 0
		_views.append(view)


# A column that changes is a base, a unit and third differences.
static func _decode(column: Array) -> PackedFloat64Array:
	var values := PackedFloat64Array()
	var acceleration := 0.0
	var speed := 0.0
	var units := 0.0
	for difference: float in column.slice(2):
		acceleration += difference
		speed += acceleration
		units += speed
		values.append(column[0] + column[1] * units)
	return values
