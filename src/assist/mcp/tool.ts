import type { z } from 'zod';
import type { Task } from '../../core/task.ts';
import type { AskEngine } from '../../protocol/conversation.ts';
import type { Method, Params, Result } from '../../protocol/requests.ts';

export type CallEngine = <M extends Method>(
  method: M,
  params: Params<M>,
  task: Task,
) => Promise<Result<M>>;

export interface Tool<Input extends z.ZodRawShape = z.ZodRawShape> {
  title: string;
  description: string;
  input: Input;
  /** Unset for a tool that only reads. */
  changes?: 'adds' | 'replaces';
  /** Its whole purpose is to give cell values. */
  needsValues?: true;
  run(input: z.output<z.ZodObject<Input>>, ask: AskEngine, values: boolean): Promise<object>;
}

/** Ties the type of a tool's input to its schema. */
export const tool = <Input extends z.ZodRawShape>(definition: Tool<Input>): Tool => definition;
