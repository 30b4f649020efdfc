import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { serveProject } from '../../src/engine/serve.ts';
import { scratchFolder } from '../support/folders.ts';

export const TOKEN = 'synthetic-token';
export const FILES = '/api/2.0/mlflow-artifacts/artifacts';

/** Our server in this process, on a new project unless it is given one. */
export async function serveHere(
  folder = scratchFolder({ 'medallion.yaml': 'name: p\ntables: {}' }),
) {
  const options = { folder, workingFolder: folder, port: 0, token: TOKEN, scheme: 'vscode' };
  const server = await serveProject(options);
  return { ...server, folder, token: TOKEN, ...clientOf({ ...server, token: TOKEN }) };
}

export function clientOf({ url, token }) {
  /** Unlike `fetch`, this sends any path and any header just as it is given. */
  function send(method, path, body?, headers = {}) {
    const length =
      body === undefined || 'Transfer-Encoding' in headers ? undefined : Buffer.byteLength(body);
    const all = { Authorization: `Bearer ${token}`, 'Content-Length': length, ...headers };
    const given = Object.fromEntries(
      Object.entries(all).filter(([, value]) => value !== undefined),
    );
    return new Promise<any>((resolve, reject) => {
      request(url, { method, path, headers: given }, async (response) => {
        const { statusCode: status, headers } = response;
        const content = await text(response);
        const isJson = headers['content-type']?.startsWith('application/json') && content;
        resolve({ status, headers, body: isJson ? JSON.parse(content) : content });
      })
        .on('error', reject)
        .end(body);
    });
  }

  /** `address` is a method and a route, as in `POST runs/create`. */
  function call(address, fields = {}) {
    const [method, route] = address.split(' ');
    const path = route.startsWith('/') ? route : `/api/2.0/mlflow/${route}`;
    if (method !== 'GET') {
      return send(method, path, JSON.stringify(fields), { 'Content-Type': 'application/json' });
    }
    const pairs = Object.entries(fields).flatMap(([key, value]) =>
      [value].flat().map((each) => [key, typeof each === 'string' ? each : JSON.stringify(each)]),
    );
    return send(method, `${path}?${new URLSearchParams(pairs)}`);
  }

  /** The body of a call that must succeed. */
  async function must(address, fields?) {
    const { status, body } = await call(address, fields);
    if (status !== 200) throw new Error(`${address} gave ${status}: ${JSON.stringify(body)}`);
    return body;
  }

  const newRun = async (fields = {}) =>
    (await must('POST runs/create', { experiment_id: '0', ...fields })).run.info.run_id;

  return { send, call, must, newRun };
}

/** Ids, recent times and addresses differ between servers by nature, so they become names. */
export function comparable(transcript, url) {
  const ids = new Map();
  const plain = JSON.stringify(transcript)
    .replaceAll(url, 'URL')
    .replace(/[\da-f]{32}/g, (id) => ids.get(id) ?? ids.set(id, `id${ids.size}`).get(id))
    .replace(/(?<![\d.])\d{13}(?![\d.])/g, '1');
  return JSON.parse(plain);
}
