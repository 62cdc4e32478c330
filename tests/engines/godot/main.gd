extends Node3D
## Runs the GDScript that a test sends from the page, and has what several tests need.

## For a test to keep things between two scripts.
var kept := {}

var _callback := JavaScriptBridge.create_callback(_run)


func _ready() -> void:
	JavaScriptBridge.get_interface("window").runInGodot = _callback
	# Drawing in software is slow, and only pictures need it.
	RenderingServer.render_loop_enabled = false


func _run(arguments: Array) -> void:
	await get_tree().process_frame
	var script := GDScript.new()
	script.source_code = arguments[0]
	var result = null
	if script.reload() == OK:
		var runner = script.new()
		result = await runner.run(self, JSON.parse_string(arguments[1]))
	JavaScriptBridge.get_interface("Reflect").apply(arguments[2], null, JavaScriptBridge.get_interface("Array").of(JSON.stringify(result, "", false, true)))


func add(node: Node, settings: Dictionary) -> Node:
	for key in settings:
		node.set(key, settings[key])
	add_child(node)
	return node


func clear() -> void:
	for child in get_children():
		child.free()
	kept.clear()


func until(condition: Callable) -> void:
	while not condition.call():
		await get_tree().process_frame


func describe(view: CamrigView) -> Dictionary:
	var described := {"frustum": view.get_frustum(), "rev": view.document.rev, "data": view.document.get("data")}
	for key in ["time", "cut", "eye", "quaternion", "projection_matrix", "tracked"]:
		described[key] = view.get(key)
	return described


func add_marker(marker: Dictionary) -> void:
	var corners := PackedVector3Array(marker.triangles.map(func(p): return Vector3(p[0], p[1], p[2])))
	var material := StandardMaterial3D.new()
	material.shading_mode = BaseMaterial3D.SHADING_MODE_UNSHADED
	material.cull_mode = BaseMaterial3D.CULL_DISABLED
	material.albedo_color = Color(marker.color[0], marker.color[1], marker.color[2])
	var mesh := ImmediateMesh.new()
	mesh.surface_begin(Mesh.PRIMITIVE_TRIANGLES, material)
	for corner in corners:
		mesh.surface_add_vertex(corner)
	mesh.surface_end()
	var shape := ConcavePolygonShape3D.new()
	shape.backface_collision = true
	shape.set_faces(corners)
	var body := StaticBody3D.new()
	body.shape_owner_add_shape(body.create_shape_owner(body), shape)
	body.set_meta("color", marker.color)
	add(MeshInstance3D.new(), {"mesh": mesh}).add_child(body)


func shoot(url: String, shot: Dictionary) -> Dictionary:
	clear()
	for marker in shot.markers:
		add_marker(marker)
	var camera: CamrigCamera3D = add(CamrigCamera3D.new(), {"url": url, "display": shot.name + "/left"})
	await until(func(): return camera.view)
	await get_tree().physics_frame
	await get_tree().process_frame
	RenderingServer.force_draw()
	var picture := get_viewport().get_texture().get_image().save_png_to_buffer()
	var result := {"picture": Marshalls.raw_to_base64(picture), "error": camera.error, "rays": [], "picked": []}
	for marker in shot.markers:
		var point := Vector2(marker.pixel[0], marker.pixel[1])
		var from := camera.ray_origin(point)
		var along := camera.ray_direction(point)
		result.rays.append({"origin": [from.x, from.y, from.z], "direction": [along.x, along.y, along.z]})
		var hit := camera.pick(point + Vector2(3, 1))
		result.picked.append(hit.collider.get_meta("color") if hit else null)
	return result


## What each step of a case in protocol/vectors/interpolation.json gives.
func interpolate(case: Dictionary) -> Array:
	var timeline = preload("res://addons/camrig/timeline.gd").new(case.path, case.get("delay", -1.0))
	var views := []
	for step in case.steps:
		if step.has("update"):
			timeline.add(step.update, step.get("future"))
		elif step.has("restart"):
			timeline.restart()
		else:
			var view = timeline.sample(step.sample)
			views.append(describe(view) if view else null)
	return views


## The same for clock.json.
func keep_clock(case: Dictionary) -> Array:
	var clock = CamrigView.Clock.new()
	var results := []
	for step in case.steps:
		if step.has("sent"):
			clock.measure(step.sent, step.answer, step.received)
			results.append(clock.jittery)
		elif step.has("restart"):
			clock.restart()
		else:
			results.append(clock.at(step.local))
	return results
