/** Reads a socket's pages of events until `isEnough` accepts all that have come. */
export async function readEvents(socket, isEnough) {
  const read = { events: [], missed: false };
  do {
    const page = await socket.update((body) => body.events);
    read.events.push(...page.events);
    read.missed ||= page.missed;
    read.last = page.last;
  } while (!isEnough(read.events));
  return read;
}

export const eventsUpTo = (socket, name) => readEvents(socket, (events) => events.some((event) => event.name === name));

/** Sends `count` events in one batch, whose data count up from `first`. */
export function sendEvents(daemon, camera, count, first = 0) {
  const path = `/v1/cameras/${camera}/events`;
  const requests = Array.from({ length: count }, (_, i) => ({ method: 'POST', path, body: { name: 'count', data: first + i } }));
  return daemon.post('/v1/batch', { requests });
}

export const countTo = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);
