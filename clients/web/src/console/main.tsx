// The console: /
/*! Includes Preact, by Jason Miller and contributors, under the MIT licence. */
import { connect, type CamrigError, type State } from 'camrig';
import { render } from 'preact';
import { daemonUrls, explain, remembered, storedToken, takeTokenFromLink } from '../common/link';
import { Painter } from '../stage/painter';
import { Scenery } from '../stage/scenery';
import { App } from './app';
import { History } from './history/history';
import { SessionContext, type Notice, type Session } from './session';

const NOTICE_MS = { idle: 2500, warn: 10_000, bad: 6000 };
/** A tap that takes longer than this to reach the daemon would come as a surprise. */
const DEADLINE_SECONDS = 2;

function consoleName(): string {
  const stored = remembered('sessionStorage', 'name');
  const name = stored.get() ?? `console-${Math.random().toString(36).slice(2, 6)}`;
  stored.set(name);
  return new URLSearchParams(location.search).get('name') || name;
}

const urls = await daemonUrls();
const painter = new Painter();
let session: Session | undefined;
let notice: Notice | undefined;
let noticeTimer: number | undefined;

function show(): void {
  const app = <App notice={notice} reconnect={start} />;
  const page = <SessionContext.Provider value={session}>{app}</SessionContext.Provider>;
  render(page, document.getElementById('console')!);
}

function setNotice(next: Notice | undefined): void {
  notice = next;
  clearTimeout(noticeTimer);
  noticeTimer = next && setTimeout(() => setNotice(undefined), NOTICE_MS[next.tone]);
  show();
}

function report(failure: unknown): void {
  const { status } = failure as Partial<CamrigError>;
  setNotice({ tone: 'bad', text: explain(failure), needsToken: status === 403 });
}

function heed(reply: unknown): void {
  const { warnings = [] } = (reply ?? {}) as { warnings?: string[] };
  if (warnings.length > 0) {
    setNotice({ tone: 'warn', text: warnings.join('\n') });
  }
}

/** Asks at each connection, since the daemon may have come back with other tokens. */
function onState(state: State): void {
  const asking = session;
  if (state === 'connected') {
    asking?.client.call<Pick<Session, 'role'>>('GET', 'role').then(
      ({ role }) => {
        asking.role = role;
        show();
      },
      (failure: CamrigError) => failure.status === 0 || report(failure),
    );
  }
  show();
}

function start(token: string | undefined): void {
  storedToken.set(token);
  session?.client.close();
  const name = consoleName();
  const client = connect(urls, {
    token,
    name,
    onState,
    onError: report,
    deadline: DEADLINE_SECONDS,
  });
  const scenery = new Scenery(client, token);
  scenery.onChange = show;
  const history = new History(client, name, heed);
  history.listen(show);
  session = {
    client,
    name,
    hasToken: token !== undefined,
    get canWrite() {
      return this.role === 'control' && client.state === 'connected';
    },
    history,
    painter,
    scenery,
    report,
    notify: setNotice,
    heed,
  };
  setNotice(undefined);
}

start(takeTokenFromLink() ?? storedToken.get());
addEventListener('hashchange', () => {
  const token = takeTokenFromLink();
  if (token) {
    start(token);
  }
});
