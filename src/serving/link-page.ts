import { hash } from 'node:crypto';
import { html, raw } from 'hono/html';
import type { App } from './http.ts';

/** Browsers keep what follows `#` to themselves, so the page has to read the run's id there. */
const SCRIPT = `
const link = document.querySelector('a');
function show() {
  const run = /^#\\/experiments\\/\\w+\\/runs\\/([\\w-]+)/.exec(location.hash)?.[1];
  document.querySelector('#run').hidden = !run;
  document.querySelector('#all').hidden = Boolean(run);
  for (const place of document.querySelectorAll('.id')) place.textContent = run;
  link.href = link.dataset.base + run;
}
addEventListener('hashchange', show);
show();`;

const STYLE = `
:root { color-scheme: light dark; font: 1rem/1.5 system-ui; }
main { max-width: 46rem; margin: 15vh auto 0; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.4rem; }
a { display: inline-block; padding: .5rem 1rem; border-radius: 4px; }
a { background: #0e639c; color: #fff; text-decoration: none; }
pre { padding: .75rem; border-radius: 4px; background: #8882; white-space: pre-wrap; }`;

const allowed = (source: string): string => `'sha256-${hash('sha256', source, 'base64')}'`;
const POLICY = `default-src 'none'; script-src ${allowed(SCRIPT)}; style-src ${allowed(STYLE)}`;

/** Where the links that MLflow's client prints lead. It needs no token, so it holds no run data. */
export function addLinkPage(app: App, folder: string, scheme: string): void {
  const base = `${scheme}://medallion.medallion/run?folder=${encodeURIComponent(folder)}&id=`;
  // prettier-ignore
  const page = html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>Medallion</title>
<style>${raw(STYLE)}</style>
<main>
  <section id="run" hidden>
    <h1>Run <span class="id"></span></h1>
    <p><a data-base="${base}">Open in VS Code</a></p>
    <p>Or, in <code>${folder}</code>:</p>
    <pre>medallion runs --json --filter "run_id = '<span class="id"></span>'"</pre>
  </section>
  <section id="all">
    <h1>Medallion is tracking this project</h1>
    <p>Its runs are in VS Code, in Medallion's Experiments view. Or, in <code>${folder}</code>:</p>
    <pre>medallion runs</pre>
  </section>
</main>
<script>${raw(SCRIPT)}</script>`;
  app.get('/', (exchange) => exchange.html(page, 200, { 'Content-Security-Policy': POLICY }));
}
