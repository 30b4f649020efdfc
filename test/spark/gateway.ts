import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http2 from 'node:http2';
import type { AddressInfo, Socket } from 'node:net';
import path from 'node:path';
import { scratchFolder } from '../support/folders.ts';

/** A TLS gateway on loopback in front of Spark, which notes each call and can drop connections. */
export async function startGateway(sparkPort: number) {
  const folder = scratchFolder();
  const [key, certificate] = [path.join(folder, 'key.pem'), path.join(folder, 'certificate.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2';
  const subject = '-subj /CN=localhost -addext subjectAltName=DNS:localhost';
  const args = [...`${request} ${subject}`.split(' '), '-keyout', key, '-out', certificate];
  execFileSync('openssl', args, { stdio: 'ignore' });

  const sockets = new Set<Socket>();
  const drop = () => sockets.forEach((socket) => socket.destroy());
  const gateway = {
    certificate,
    calls: [] as { method: string; headers: http2.IncomingHttpHeaders }[],
    /** Asked when a call arrives and at each piece of its answer, with the bytes answered so far. */
    dropWhen: (() => false) as (method: string, bytes: number) => boolean,
  };
  const ignore = () => undefined;
  const upstream = http2.connect(`http://127.0.0.1:${sparkPort}`).on('error', ignore);
  const server = http2.createSecureServer({
    key: readFileSync(key),
    cert: readFileSync(certificate),
  });
  server.on('connection', (socket: Socket) => sockets.add(socket));
  server.on('stream', (stream: http2.ServerHttp2Stream, headers) => {
    const method = path.posix.basename(headers[':path']!);
    gateway.calls.push({ method, headers });
    stream.on('error', ignore);
    if (gateway.dropWhen(method, 0)) return drop();

    const call = upstream.request({ ...headers, ':scheme': 'http' }).on('error', ignore);
    let [bytes, trailers] = [0, {}];
    stream.pipe(call);
    stream.on('close', () => call.close(http2.constants.NGHTTP2_CANCEL));
    stream.on('wantTrailers', () => stream.sendTrailers(trailers));
    call.on('trailers', (received) => (trailers = received));
    call.on('response', (response) => {
      if (stream.destroyed) return;
      const endStream = 'grpc-status' in response;
      stream.respond(response, { endStream, waitForTrailers: !endStream });
      if (endStream) return void call.resume();
      call.on('data', (data) => gateway.dropWhen(method, (bytes += data.length)) && drop());
      call.pipe(stream);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(gateway, {
    port: (server.address() as AddressInfo).port,
    [Symbol.dispose]() {
      drop();
      server.close();
      upstream.destroy();
    },
  });
}
