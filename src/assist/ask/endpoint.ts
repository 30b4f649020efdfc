import { z } from 'zod';
import { errorCode, MedallionError } from '../../core/errors.ts';
import { networkCause } from '../../core/network-causes.ts';
import { isUnencrypted, serverAddress } from '../../core/server-address.ts';
import type { Task } from '../../core/task.ts';
import type { ChatMessage } from '../../protocol/assist.ts';

/** A small model on a laptop may first have to be loaded. */
const PATIENCE_MINUTES = 4;
const MOST_REPLY_BYTES = 2 ** 20;

const completion = z.object({
  choices: z.array(z.object({ message: z.object({ content: z.string().nullish() }) })).min(1),
});

export function endpointName(): string | null {
  const { MEDALLION_LLM_URL: url, MEDALLION_LLM_MODEL: model } = process.env;
  return url ? [model, new URL(baseAddress()).host].filter(Boolean).join(' @ ') : null;
}

function baseAddress(): string {
  try {
    return serverAddress(process.env.MEDALLION_LLM_URL ?? '').replace(/\/chat\/completions$/, '');
  } catch (cause) {
    throw new MedallionError('usage', `MEDALLION_LLM_URL is wrong. ${(cause as Error).message}`);
  }
}

/** One plain, unstreamed chat completion. */
export async function complete(messages: ChatMessage[], task: Task): Promise<string> {
  const base = baseAddress();
  const key = process.env.MEDALLION_LLM_KEY?.trim();
  // fetch would quote a header that it cannot send.
  if (key && !/^[ -~]+$/.test(key)) {
    throw new MedallionError('usage', 'MEDALLION_LLM_KEY must be one line of ASCII.');
  }
  if (key && isUnencrypted(base))
    task.warn(`The key goes to ${base} unencrypted. Prefer https://.`);

  task.progress({ message: 'Asking the model' });
  const model = process.env.MEDALLION_LLM_MODEL || undefined;
  const { status, text } = await post(base, key, { model, messages, stream: false }, task.signal);
  const reply = status === 200 ? completion.safeParse(jsonIn(text)).data : undefined;
  if (reply) return reply.choices[0]?.message.content ?? '';

  const said = (key ? text.replaceAll(key, '[key]') : text).replace(/\s+/g, ' ').slice(0, 300);
  const isAboutKey = status === 401 || status === 403;
  throw new MedallionError(
    'connection',
    isAboutKey
      ? `The model at ${base} refused the request (HTTP ${status}). Check MEDALLION_LLM_KEY.`
      : `The model at ${base} gave no chat completion (HTTP ${status}: ${said}). Check ` +
          'MEDALLION_LLM_MODEL, and that MEDALLION_LLM_URL is the base address, which often ends in /v1.',
  );
}

async function post(
  base: string,
  key: string | undefined,
  body: object,
  signal: AbortSignal,
): Promise<{ status: number; text: string }> {
  const patience = AbortSignal.timeout(PATIENCE_MINUTES * 60_000);
  try {
    const response = await fetch(`${base}/chat/completions`, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        ...(key && { authorization: `Bearer ${key}` }),
      },
      body: JSON.stringify(body),
      // The schemas go only where the user said.
      redirect: 'manual',
      signal: AbortSignal.any([signal, patience]),
    });
    const pieces: Uint8Array[] = [];
    let bytes = 0;
    for await (const piece of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      pieces.push(piece);
      if ((bytes += piece.length) > MOST_REPLY_BYTES) break;
    }
    return { status: response.status, text: Buffer.concat(pieces).toString() };
  } catch (error) {
    signal.throwIfAborted();
    const code = errorCode((error as Error).cause) ?? 'no answer';
    const why = patience.aborted
      ? `it did not answer in ${PATIENCE_MINUTES} minutes. Try a smaller model.`
      : (networkCause(code) ?? `the connection failed (${code}). Check that the server is up.`);
    throw new MedallionError('connection', `Cannot reach the model at ${base}: ${why}`);
  }
}

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
