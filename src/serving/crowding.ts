import type { HttpBindings } from '@hono/node-server';
import { HttpError } from './http.ts';

const MOST_REQUESTS = 2000;
const MOST_BYTES = 2 ** 30;
/** Only an artifact may be larger, and that goes to disk as it arrives. */
const MOST_HELD_OF_ONE = 20 * 2 ** 20;

/**
 * Returns what refuses a request while too much is under way. Any rate that the server keeps up
 * with passes, and one that it cannot keep up with does not fill the memory.
 */
export function crowdControl(): (exchange: HttpBindings) => void {
  const underWay = new Set<object>();
  let bytes = 0;
  return ({ incoming, outgoing }) => {
    const held = Math.min(Number(incoming.headers['content-length'] ?? 0), MOST_HELD_OF_ONE);
    if (underWay.size >= MOST_REQUESTS || bytes + held > MOST_BYTES) {
      outgoing.setHeader('Retry-After', '1');
      const message = 'Too many requests are under way. Send fewer at once, or try again.';
      throw new HttpError(429, 'REQUEST_LIMIT_EXCEEDED', message);
    }
    underWay.add(outgoing);
    bytes += held;
    // An answer that is queued behind another is never closed if their connection is lost.
    const { socket } = incoming;
    const release = (): void => {
      if (!underWay.delete(outgoing)) return;
      socket.off('close', release);
      bytes -= held;
    };
    outgoing.on('close', release);
    socket.setMaxListeners(0).on('close', release);
  };
}
