import type { HttpBindings } from '@hono/node-server';
import { HttpError } from './http.ts';
import { tokenCheck } from './token.ts';

/** Any port will do, because a forwarded one differs from ours. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?$/i;

/** A browser cannot send the token when it follows a link, and none of these tells of any run. */
const WITHOUT_TOKEN = /^\/(health|version)?(\?|$)/;

/** Returns what every request must pass before it is routed. */
export function guard(token: string): (exchange: HttpBindings) => void {
  const isToken = tokenCheck(token);
  return ({ incoming: { headers, url = '' }, outgoing }) => {
    const { host = '', origin, authorization } = headers;
    outgoing.setHeader('X-Content-Type-Options', 'nosniff');
    outgoing.setHeader('X-Frame-Options', 'DENY');

    // A web page can point a name of its own at this machine, but cannot hide that name.
    if (!LOOPBACK_HOST.test(host)) {
      throw forbidden('Invalid Host header. Address this server as 127.0.0.1 or localhost.');
    }
    if (origin !== undefined && origin !== `http://${host}`) {
      throw forbidden('Cross-origin request blocked. Web pages may not call this server.');
    }
    if (WITHOUT_TOKEN.test(url) || isToken(authorization)) return;
    outgoing.setHeader('WWW-Authenticate', 'Bearer realm="Medallion"');
    throw new HttpError(
      401,
      'UNAUTHENTICATED',
      "This needs the server's token. Set MLFLOW_TRACKING_TOKEN, or send the header " +
        '"Authorization: Bearer TOKEN".',
    );
  };
}

const forbidden = (message: string): Error => new HttpError(403, 'PERMISSION_DENIED', message);
