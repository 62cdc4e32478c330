class_name CamrigClient
extends Node
## A connection to a camrig daemon that mends itself. Nothing here blocks.
##
## It connects while it is in the scene tree. Paths may leave out /v1/, and may have a query.
## An error is a Dictionary with status, code and detail. Its status is 0 if the link failed.

signal state_changed
## A refusal that no caller hears of, as of a [method send]. It is a warning if nothing is connected.
signal refused(problem: Dictionary)

## DISCONNECTED lasts from the first failure until a daemon answers.
enum State { CONNECTING, CONNECTED, DISCONNECTED }

const Link := preload("link.gd")
const AHEAD_SECONDS := 4
const RETRY_SECONDS := 1.0

## HOST:PORT or a URL, or several with commas between. It is read on entering the tree.
@export var url := "127.0.0.1:7460"
@export var token := ""
## How this client appears in the daemon's list of nodes.
@export var client_name := ""

var state := State.CONNECTING
## Why the state is DISCONNECTED. A status of 401 asks for another token.
var error: Dictionary = {}

var _link: Link
var _last_id := 0
var _answers: Dictionary = {}
var _subscriptions: Array[CamrigSubscription] = []
var _locksteps: Dictionary = {}
# False once this connection's daemon has refused `ahead`, as release 0.1.0 does.
var _daemon_sends_future := true
var _next_retry := 0.0
var _probe: HTTPRequest


class Call:
	extends RefCounted
	signal answered(reply: Dictionary)


func _init() -> void:
	process_mode = PROCESS_MODE_ALWAYS
	process_priority = -1000


func _enter_tree() -> void:
	var urls := PackedStringArray()
	var pattern := RegEx.create_from_string("^(?:(?:http|ws)(s?)://)?((?:[\\w.-]+|\\[[\\w:.]+\\])(?::(\\d+))?(?:/[^\\s?]*?)??)(?:/v1(?:/stream)?)?/*$")
	for text in url.split(","):
		var found := pattern.search(text.strip_edges())
		if not found or found.get_string(3).to_int() > 65535:
			_refuse_to_start('"%s" is not an http, https, ws or wss URL' % text)
			return
		urls.append("http%s://%s" % [found.get_string(1), found.get_string(2)])
	if RegEx.create_from_string("[^\\w.~-]").search(token):
		_refuse_to_start("The token has a space, a line end or another character that cannot be sent")
		return
	_link = Link.new(urls, token, client_name)


func _exit_tree() -> void:
	if _probe:
		_probe.queue_free()
		_probe = null
	if _link:
		_link.close()
		_link = null
		_disconnected(_problem("closed", "The client has left the tree"))


func _process(_delta: float) -> void:
	if not _link:
		return
	for message in _link.take():
		_receive(message)
	if state == State.CONNECTED and Link.Clock.local_now() >= _next_retry:
		_next_retry = Link.Clock.local_now() + RETRY_SECONDS
		for subscription in _subscriptions:
			if subscription.error.get("status", 0) >= 500:
				_ask_for(subscription)
		for lockstep: CamrigLockstep in _locksteps.values():
			lockstep._join_if_silent()


## The daemon's clock in seconds. Until the first connection it is the local Unix time.
func now() -> float:
	return _link.now() if _link else Time.get_unix_time_from_system()


## Await this for a Dictionary with status and body, which for a failure is the error.
## A call waits up to [param connect_timeout] seconds for a connection, and is never repeated.
func request(method: String, path: String, body: Variant = null, if_rev := -1, connect_timeout := 5.0) -> Dictionary:
	var give_up := Link.Clock.local_now() + connect_timeout
	while _link and state != State.CONNECTED and not error.get("status") and Link.Clock.local_now() < give_up:
		await get_tree().process_frame
	var pending := Call.new()
	var message := _message(method, path, body)
	if if_rev >= 0:
		message["if_rev"] = if_rev
	if _call(message, pending.answered.emit):
		return await pending.answered
	var problem := error if error.get("status") else _problem("unreachable", error.get("detail", "No daemon has answered"))
	return {"status": problem.status, "body": problem}


## A call with no reply, for live input. Without a connection it is dropped, and the result is false.
func send(method: String, path: String, body: Variant = null) -> bool:
	return state == State.CONNECTED and _link.send(_message(method, path, body))


## Follows anything that can be read. [param delay] is how far its samples trail the daemon:
## by default the rig's, or 0 for a camera.
func subscribe(path: String, delay := -1.0) -> CamrigSubscription:
	var subscription := CamrigSubscription.new(self, _full_path(path), delay)
	_add(subscription)
	return subscription


## Gathers the events of a camera from now on. [param path] may be a rig's or a view's.
func events(path: String, delay := -1.0) -> CamrigEvents:
	var owner_path := "/".join(_full_path(path).get_slice("?", 0).split("/").slice(0, 4))
	var reader := CamrigEvents.new(self, owner_path + "/events", delay)
	_add(reader)
	return reader


## Draws in step with the other nodes of a rig. It replaces an earlier join of that rig.
func join(rig: String, displays := PackedStringArray(), query := "") -> CamrigLockstep:
	var lockstep := CamrigLockstep.new(self, rig, displays, query)
	_locksteps[rig] = lockstep
	lockstep._join()
	return lockstep


static func _full_path(path: String) -> String:
	return "/v1/" + path.trim_prefix("/").trim_prefix("v1/")


static func _message(method: String, path: String, body: Variant = null) -> Dictionary:
	var message := {"method": method, "path": _full_path(path)}
	if body != null:
		message["body"] = body
	return message


static func _problem(code: String, detail: String, status := 0) -> Dictionary:
	return {"status": status, "code": code, "detail": detail}


func _refuse_to_start(detail: String) -> void:
	push_error("camrig: " + detail)
	_enter(State.DISCONNECTED, _problem("invalid_argument", detail))


func _report(problem: Dictionary) -> void:
	if refused.get_connections().is_empty():
		push_warning("camrig: %s" % problem.get("detail"))
	refused.emit(problem)


func _call(message: Dictionary, answer := Callable()) -> bool:
	_last_id += 1
	message["id"] = _last_id
	if state != State.CONNECTED or not _link.send(message):
		return false
	_answers[_last_id] = answer
	return true


func _add(subscription: CamrigSubscription) -> void:
	_subscriptions.append(subscription)
	_ask_for(subscription)


# The daemon keeps one subscription for each path, so its readers share it.
func _readers(asked: String) -> Array[CamrigSubscription]:
	return _subscriptions.filter(func(each: CamrigSubscription) -> bool: return each._asked == asked)


func _ask_for(subscription: CamrigSubscription) -> void:
	var asked := subscription._path_to_ask(AHEAD_SECONDS if _daemon_sends_future else 0)
	subscription._asked = asked
	_call(_message("SUBSCRIBE", asked), _subscribed.bind(subscription))


func _subscribed(reply: Dictionary, subscription: CamrigSubscription) -> void:
	if reply.status < 400 or subscription not in _subscriptions:
		return
	var is_older: bool = reply.body.get("code") == "unknown_option" and reply.body.get("field") == "ahead"
	if is_older and subscription._asked != subscription._path_to_ask(0):
		_daemon_sends_future = false
		_ask_for(subscription)
	else:
		subscription.error = reply.body
		_report(reply.body)


func _remove(subscription: CamrigSubscription) -> void:
	_subscriptions.erase(subscription)
	if _readers(subscription._asked).is_empty():
		_call(_message("UNSUBSCRIBE", subscription._asked))


func _receive(message: Dictionary) -> void:
	match message.type:
		"up":
			_connected()
		"down":
			_failed(message)
		"reply":
			var answer: Callable = _answers.get(int(message.id), Callable())
			_answers.erase(int(message.id))
			if answer.is_valid():
				answer.call({"status": int(message.status), "body": message.get("body")})
		"error":
			for subscription in _readers(message.get("path", "")):
				subscription.error = message.body
			_report(message.body)
		"update", "tick", "gone", "frame", "swap":
			if not message.has("rig"):
				for subscription in _readers(message.path):
					subscription._receive(message)
			elif _locksteps.has(message.rig):
				_locksteps[message.rig]._receive(message)


func _connected() -> void:
	if not _link:
		return
	state = State.CONNECTED
	error = {}
	_daemon_sends_future = true
	for subscription in _subscriptions:
		subscription._timeline.restart()
		_ask_for(subscription)
	for lockstep: CamrigLockstep in _locksteps.values():
		lockstep._join()
	state_changed.emit()


func _failed(down: Dictionary) -> void:
	if not down.was_up:
		_find_out_why(down.url, down.detail)
		if state == State.DISCONNECTED and error.status:
			return
	_disconnected(_problem("connection_lost" if down.was_up else "unreachable", down.detail))


# Godot does not tell why a handshake failed, but a plain request meets the same refusal.
func _find_out_why(base: String, detail: String) -> void:
	if _probe or not _link:
		return
	_probe = HTTPRequest.new()
	_probe.timeout = 2
	_probe.max_redirects = 0
	add_child(_probe, false, INTERNAL_MODE_BACK)
	var problem := _problem("unreachable", detail)
	if _probe.request(base + "/v1/time", ["Authorization: Bearer " + token] if token else []) == OK:
		var result: Array = await _probe.request_completed
		var json := JSON.new()
		if result[1] in [401, 403] and json.parse(result[3].get_string_from_utf8()) == OK and json.data is Dictionary:
			problem = _problem(json.data.get("code", "failed"), json.data.get("detail", detail), result[1])
	_probe.queue_free()
	_probe = null
	if _link and state == State.DISCONNECTED and (problem.status or error.status):
		_enter(state, problem)


func _disconnected(problem: Dictionary) -> void:
	var answers := _answers
	_answers = {}
	_enter(State.DISCONNECTED, problem)
	for answer: Callable in answers.values():
		if answer.is_valid():
			answer.call({"status": 0, "body": _problem("connection_lost", problem.detail)})
	for lockstep: CamrigLockstep in _locksteps.values():
		lockstep._show()


func _enter(new_state: State, problem: Dictionary) -> void:
	if state != new_state or error != problem:
		state = new_state
		error = problem
		state_changed.emit()
