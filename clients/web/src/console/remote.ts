// Writes to a camera. Each carries the lock's key if this console holds it, and can be undone.
import type { Camera, Method } from 'camrig';
import { keyedPath } from './lock';
import type { Session } from './session';

export interface Remote {
  /** `action` is what follows the camera's path, such as `/move`. `title` names it for undo. */
  call(method: Method, action: string, body?: unknown, title?: string): Promise<Camera>;
  patch(body: unknown): Promise<Camera>;
  /** For live input, with no reply. Sends in a row with the same `gesture` are undone together. */
  send(action: string, body: unknown, gesture: unknown): void;
}

/** `query` has options for each write, such as `axes`. */
export function remoteFor(
  session: Session,
  camera: Camera,
  query?: Record<string, string>,
): Remote {
  const { client, name, history, heed } = session;
  const path = (action: string) => keyedPath(camera, name, action, query);
  const remote: Remote = {
    async call(method, action, body, title = 'the change of the camera') {
      history.moves(camera.name).expect(title);
      const reply = await client.call<Camera>(method, path(action), body);
      heed(reply);
      return reply;
    },
    patch: (body) => remote.call('PATCH', '', body),
    send(action, body, gesture) {
      if (session.canWrite) {
        history.moves(camera.name).expect('the move', gesture);
        client.send(action ? 'POST' : 'PATCH', path(action), body);
      }
    },
  };
  return remote;
}

/** What most panels work on. */
export interface CameraProps {
  camera: Camera;
  remote: Remote;
}
