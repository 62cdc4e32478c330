extends RefCounted
## Keeps one WebSocket open to one of the daemons, with its clock.
##
## A reply that is read only at the next frame would put the clock off by half a frame. So the socket
## is also polled between frames: by a thread, or on the web by a timer.

const Clock := preload("clock.gd")

# In seconds. A dead link shows after a beat and the patience: under 3 s.
const BURST_CALLS := 32
const BURST_BEAT := 0.05
const BEAT := 1.0
const PATIENCE := 1.7
const OPENING_PATIENCE := 2.5
const FIRST_BACKOFF := 0.1
const LONGEST_BACKOFF := 2.0
# For as long after losing a link as a future may last, attempts follow each other quickly.
const HASTE := 5.0
const HASTY_PATIENCE := 0.75
const HASTY_BACKOFF := 0.25
# A longer gap between two polls means that it was this program that stood still.
const STALL := 0.5
const BUFFER_BYTES := 1 << 22

var _urls: PackedStringArray
var _query: String
var _protocols := PackedStringArray(["camrig"])
var _mutex := Mutex.new()
var _thread: Thread
var _timer: Variant
var _timer_callback: JavaScriptObject
var _closed := false

var _clock := Clock.new(Time.get_unix_time_from_system() - Clock.local_now())
var _socket: WebSocketPeer
var _up := false
var _inbox: Array[Dictionary] = []
var _attempts := 0
# Attempts since a link last held for a while, and when that was lost.
var _failures := 0
var _lost := -INF
var _beats := 0
# When each `time` call that is under way was sent, by its id.
var _asked: Dictionary = {}
# The next beat or, with no socket, the next attempt.
var _next := 0.0
var _give_up := INF
var _polled := 0.0


## Each URL is http or https, and ends before /v1.
func _init(urls: PackedStringArray, token: String, client_name: String) -> void:
	_urls = urls
	_query = "?client=" + client_name.uri_encode() if client_name else ""
	if token:
		_protocols.append("bearer." + token)
	if OS.has_feature("web"):
		_timer_callback = JavaScriptBridge.create_callback(func(_arguments: Array) -> void: _poll())
		_timer = JavaScriptBridge.get_interface("window").setInterval(_timer_callback, 4)
	else:
		_thread = Thread.new()
		_thread.start(_keep_polling)


func close() -> void:
	_closed = true
	if _thread:
		_thread.wait_to_finish()
	else:
		JavaScriptBridge.get_interface("window").clearInterval(_timer)
		_timer_callback = null
	if _socket:
		_socket.close()
		_socket.poll()


func now() -> float:
	_mutex.lock()
	var time := _clock.at(Clock.local_now())
	_mutex.unlock()
	return time


func send(request: Dictionary) -> bool:
	var text := JSON.stringify(request, "", false, true)
	_mutex.lock()
	var sent := _up and _socket.get_ready_state() == WebSocketPeer.STATE_OPEN and _socket.send_text(text) == OK
	_mutex.unlock()
	return sent


## What has arrived, in order. Among the daemon's messages are two of the link's own: `up`, and
## `down` after each loss or failed attempt.
func take() -> Array[Dictionary]:
	_mutex.lock()
	if not _thread:
		_poll()
	var messages := _inbox
	_inbox = []
	_mutex.unlock()
	return messages


func _keep_polling() -> void:
	while not _closed:
		_mutex.lock()
		_poll()
		_mutex.unlock()
		OS.delay_usec(500)


func _poll() -> void:
	var time := Clock.local_now()
	if time - _polled > STALL:
		_give_up = maxf(_give_up, time + STALL)
	_polled = time
	if not _socket:
		if time >= _next:
			_open(time)
		return
	_socket.poll()
	while _socket.get_available_packet_count() > 0:
		if not _receive(_socket.get_packet().get_string_from_utf8()):
			_fail("%s does not speak camrig's protocol")
			return
	var state := _socket.get_ready_state()
	if state == WebSocketPeer.STATE_CLOSED:
		_fail("Lost the link to %s" if _up else "Cannot reach %s")
	elif state == WebSocketPeer.STATE_OPEN and _beats == 0:
		_clock.restart()
		_give_up = INF
		if _thread:
			_socket.set_no_delay(true)
		_beat()
	elif time >= _give_up:
		_fail("%s does not answer")
	elif state == WebSocketPeer.STATE_OPEN and time >= _next:
		_beat()


func _open(time: float) -> void:
	_socket = WebSocketPeer.new()
	_socket.supported_protocols = _protocols
	_socket.inbound_buffer_size = BUFFER_BYTES
	_socket.outbound_buffer_size = BUFFER_BYTES
	_beats = 0
	_give_up = time + (HASTY_PATIENCE if time < _lost + HASTE else OPENING_PATIENCE)
	# A failure leaves the socket closed, which the next poll sees.
	_socket.connect_to_url("ws" + _urls[_attempts % _urls.size()].trim_prefix("http") + "/v1/stream" + _query)


# Moves to the next URL, and pauses once all have been tried.
func _fail(detail: String) -> void:
	var url := _urls[_attempts % _urls.size()]
	_inbox.append({"type": "down", "url": url, "detail": detail % url, "was_up": _up})
	_next = Clock.local_now()
	if _up and _failures == 0:
		_lost = _next
	_socket.close(-1)
	_socket = null
	_up = false
	_asked.clear()
	_attempts += 1
	_failures += 1
	if _failures % _urls.size() == 0:
		var backoff := FIRST_BACKOFF * pow(2, float(_failures) / _urls.size() - 1)
		# The random part keeps a wall of nodes from coming back in one instant.
		_next += minf(backoff, HASTY_BACKOFF if _next < _lost + HASTE else LONGEST_BACKOFF) * randf_range(0.5, 1)


# The `time` calls keep the clock, and are the heartbeat too.
func _beat() -> void:
	_beats += 1
	var id := "time %d" % _beats
	var sent := Clock.local_now()
	_socket.send_text('{"id":"%s","method":"GET","path":"/v1/time"}' % id)
	_asked[id] = sent
	_give_up = minf(_give_up, sent + PATIENCE)
	if _beats >= BURST_CALLS:
		_failures = 0
	_next = sent + (BURST_BEAT if _beats < BURST_CALLS or _clock.wants_calls() else BEAT)


func _receive(text: String) -> bool:
	var received := Clock.local_now()
	var json := JSON.new()
	if json.parse(text) != OK or not (json.data is Dictionary and json.data.get("type") is String):
		return false
	var message: Dictionary = json.data
	_give_up = INF
	if not _asked.has(message.get("id")):
		_inbox.append(message)
		return true
	if message.status < 400:
		_clock.measure(_asked[message.id], message.body.time, received)
		if not _up:
			_up = true
			_inbox.append({"type": "up"})
	_asked.erase(message.id)
	return true
