import { MedallionError } from '../core/errors.ts';
import type { Answer, ChatMessage, Question } from './assist.ts';
import type { Method, Params, Result } from './requests.ts';

const MOST_ATTEMPTS = 3;

export type AskEngine = <M extends Method>(method: M, params: Params<M>) => Promise<Result<M>>;
export type ChatModel = (messages: ChatMessage[]) => Promise<string>;

/**
 * Goes back and forth between a model and the engine until a query works. The front ends drive
 * this because VS Code's models can be reached only from the extension.
 */
export async function converse(
  ask: AskEngine,
  model: ChatModel,
  question: Question,
): Promise<Answer> {
  const messages = await ask('ask/prompt', question);
  for (let attempt = 1; ; attempt++) {
    const reply = await model(messages);
    const outcome = await ask('ask/attempt', { reply });
    if ('answer' in outcome) return outcome.answer;
    if (attempt === MOST_ATTEMPTS) {
      throw new MedallionError(
        'sql',
        `The model gave no query that works in ${MOST_ATTEMPTS} tries. Put the question another ` +
          `way, or add an example under ask: in medallion.yaml.\n\n${outcome.failure}`,
      );
    }
    messages.push(
      { role: 'assistant', content: reply },
      { role: 'user', content: outcome.feedback },
    );
  }
}
