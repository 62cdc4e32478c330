import { WebSocketServer } from 'ws';
import { topicOf } from './topic.mjs';

const topics = new Map();
const server = new WebSocketServer({ host: '127.0.0.1', port: 0, perMessageDeflate: false });

server.on('connection', (socket, { url }) => {
  const subscribers = topics.get(url) ?? new Set();
  topics.set(url, subscribers.add(socket));
  socket.on('close', () => subscribers.delete(socket));
  socket.on('error', () => socket.terminate());
  socket.on('message', (message) => {
    for (const subscriber of topics.get(topicOf(message)) ?? []) {
      subscriber.send(message, { binary: false });
    }
  });
});
server.on('listening', () => console.log(`listening on http://127.0.0.1:${server.address().port}`));
