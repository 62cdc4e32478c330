// The console: /
/*! Includes Preact, by Jason Miller and contributors, under the MIT licence. */
import { connect, type CamrigError } from 'camrig';
import { render } from 'preact';
import { daemonUrls, explain, remembered, storedToken, tokenInLink } from '../common/link';
import { Painter } from '../stage/painter';
import { Scenery } from '../stage/scenery';
import { App, type Notice } from './app';
import { SessionContext, type Session } from './session';

const NOTICE_MS = 6000;

function consoleName(): string {
  const stored = remembered('sessionStorage', 'name');
  const name = stored.get() ?? `console-${Math.random().toString(36).slice(2, 6)}`;
  stored.set(name);
  return new URLSearchParams(location.search).get('name') || name;
}

/** Takes it out of the address bar, where it would be seen and bookmarked. */
function takeTokenFromLink(): string | undefined {
  const token = tokenInLink();
  if (token) {
    history.replaceState(null, '', location.pathname + location.search);
  }
  return token;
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
  noticeTimer = next && setTimeout(() => setNotice(undefined), NOTICE_MS);
  show();
}

function report(failure: unknown): void {
  const { status } = failure as Partial<CamrigError>;
  setNotice({ text: explain(failure), needsToken: status === 403 });
}

function start(token: string | undefined): void {
  storedToken.set(token);
  session?.client.close();
  const name = consoleName();
  const client = connect(urls, { token, name, onState: show, onError: report });
  const scenery = new Scenery(client, token);
  scenery.onChange = show;
  session = { client, name, hasToken: token !== undefined, painter, scenery, report };
  setNotice(undefined);
}

start(takeTokenFromLink() ?? storedToken.get());
addEventListener('hashchange', () => {
  const token = takeTokenFromLink();
  if (token) {
    start(token);
  }
});
