/* global Bun */
import { topicOf } from './topic.mjs';

const server = Bun.serve({
  hostname: '127.0.0.1',
  port: 0,
  fetch(request) {
    server.upgrade(request, { data: new URL(request.url).pathname });
  },
  websocket: {
    perMessageDeflate: false,
    open(socket) {
      socket.subscribe(socket.data);
    },
    message(socket, message) {
      server.publish(topicOf(message), message);
    },
  },
});
console.log(`listening on http://127.0.0.1:${server.port}`);
