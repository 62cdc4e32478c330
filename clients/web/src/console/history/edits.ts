// Edits of presets, paths and rigs, as steps. A step takes back only the members that it changed,
// so a tracker that moves a rig's head, or a colleague who relabels it, is not in its way.
import { CamrigError, type Client, type Method } from 'camrig';
import { alike, Overtaken, type Step } from './step';

export type Document = Record<string, unknown>;

export interface Request {
  method: Method;
  path: string;
  body?: unknown;
  /** As in the API: 0 means that the document must not exist. */
  if_rev?: number;
}

/** A side on which the document does not exist is undefined. */
export interface Change {
  path: string;
  before: Document | undefined;
  after: Document | undefined;
}

const COMPUTED = ['name', 'rev', 'time', 'cut', 'warnings', 'duration'];
/** These describe one pose, so they change together. */
const POSE = ['eye', 'center', 'up', 'distance', 'yaw', 'pitch', 'roll', 'quaternion'];

export async function read(client: Client, path: string): Promise<Document | undefined> {
  try {
    return await client.call<Document>('GET', path);
  } catch (failure) {
    if (failure instanceof CamrigError && failure.status === 404) {
      return undefined;
    }
    throw failure;
  }
}

/** Carries out all of the requests or none, and resolves to the bodies of their replies. */
export async function submit(
  client: Client,
  requests: Request[],
): Promise<(Document | undefined)[]> {
  if (requests.length === 1) {
    const { method, path, body, if_rev } = requests[0]!;
    return [await client.call<Document | undefined>(method, path, body, { ifRev: if_rev })];
  }
  const { responses } = await client.call<{ responses: { body?: Document }[] }>('POST', 'batch', {
    requests: requests.map((request) => ({ ...request, path: `/v1/${request.path}` })),
  });
  return responses.map(({ body }) => body);
}

function changedMembers({ before, after }: Change): string[] {
  const changed = Object.keys({ ...before, ...after }).filter(
    (member) => !COMPUTED.includes(member) && !alike(before?.[member], after?.[member]),
  );
  return changed.some((member) => POSE.includes(member)) ? [...changed, ...POSE] : changed;
}

function isOvertaken(change: Change, current: Document | undefined): boolean {
  return changedMembers(change).some((member) => !alike(current?.[member], change.after?.[member]));
}

function reversal(change: Change, current: Document | undefined): Request {
  const { path, before, after } = change;
  const if_rev = (current?.rev ?? 0) as number;
  if (!before) {
    return { method: 'DELETE', path, if_rev };
  }
  const body = { ...((after && current) ?? before) };
  changedMembers(change).forEach((member) => (body[member] = before[member]));
  COMPUTED.forEach((member) => delete body[member]);
  return { method: 'PUT', path, body, if_rev };
}

async function revert(
  client: Client,
  changes: Change[],
  force: boolean,
  guarded = true,
): Promise<Change[]> {
  const current = await Promise.all(changes.map(({ path }) => read(client, path)));
  if (!force && changes.some((change, i) => isOvertaken(change, current[i]))) {
    throw new Overtaken();
  }
  const requests = changes.map((change, i) => reversal(change, current[i]));
  try {
    const unguarded = requests.map((request) => ({ ...request, if_rev: undefined }));
    const replies = await submit(client, guarded ? requests : unguarded);
    return changes.map(({ path }, i) => ({ path, before: current[i], after: replies[i] }));
  } catch (failure) {
    // A tracked rig has a new revision before any write can name it. So look once more, and go on.
    if (guarded && failure instanceof CamrigError && failure.status === 412) {
      return revert(client, changes, force, false);
    }
    throw failure;
  }
}

export const changesSomething = (change: Change) => changedMembers(change).length > 0;

export function editStep(client: Client, title: string, changes: Change[]): Step {
  return {
    title,
    paths: changes.map(({ path }) => path),
    revert: async (force) => editStep(client, title, await revert(client, changes, force)),
  };
}
