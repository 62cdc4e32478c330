// The relays carry camrigd's own updates. A client subscribes by opening a path, and a message goes
// to those who opened the path that it names.
const pathStart = '{"type":"update","path":"'.length;

export function topicOf(message) {
  const end = message.indexOf('"', pathStart);
  return typeof message === 'string'
    ? message.slice(pathStart, end)
    : message.toString('latin1', pathStart, end);
}
