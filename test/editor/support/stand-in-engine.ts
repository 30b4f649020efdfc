// Speaks the engine's protocol, so that the client's handling of deaths and cancels can be timed
// exactly. The editor tests use the real engine.
import { createMessageConnection, IPCMessageReader, IPCMessageWriter } from 'vscode-jsonrpc/node';
import { CALL } from '../../../src/protocol/requests.ts';

const connection = createMessageConnection(
  new IPCMessageReader(process),
  new IPCMessageWriter(process),
);
let watched: string[] = [];

connection.onNotification('watch', ({ folders }) => (watched = folders));
connection.onRequest(CALL, async ({ id, method, params }, token) => {
  if (method === 'echo') return { result: { params, watched, pid: process.pid } };
  if (method === 'refuse') return { problem: params };
  if (method === 'die') process.exit(7);
  await connection.sendNotification('warning', { id, message: 'This will take a while.' });
  await connection.sendNotification('progress', { id, message: 'Waiting', fraction: 0.5 });
  await new Promise((resolve) => token.onCancellationRequested(resolve));
  return { problem: { reason: 'cancelled', message: 'Cancelled by the engine.' } };
});
connection.listen();
await connection.sendNotification('ready', { node: process.versions.node });
