// The lab: /lab. It drives the camera "lab", or the one that ?camera= names.
/*! Includes Preact, by Jason Miller and contributors, under the MIT licence. */
import { connect } from 'camrig';
import { render } from 'preact';
import { daemonUrls, explain, ROOT, storedToken, takeTokenFromLink } from '../common/link';
import { Lab } from './page';

const name = new URLSearchParams(location.search).get('camera') || 'lab';
const token = takeTokenFromLink() ?? storedToken.get();
storedToken.set(token);
let refusal: string | undefined;
const client = connect(await daemonUrls(), { token, name: 'lab', onState: show, onError: report });

function report(failure: unknown): void {
  const text = failure === undefined ? undefined : explain(failure);
  if (text !== refusal) {
    refusal = text;
    show();
  }
}

function show(): void {
  const needsToken = client.error?.status === 401;
  const trouble = needsToken ? 'This daemon needs a token. Give it in the console, and come back' : (client.error?.message ?? refusal);
  render(
    <>
      <header>
        <h1>
          <img src={`${ROOT}assets/icon.svg`} alt="" width={24} height={24} />
          camrig lab
        </h1>
        <p class="trouble" role="alert">
          {trouble}
        </p>
        <span class="hint">
          Camera <code>{name}</code>
        </span>
        <a href="./">Console</a>
      </header>
      <Lab client={client} name={name} report={report} />
    </>,
    document.getElementById('lab')!,
  );
}

show();
