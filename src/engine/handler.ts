import type { Task } from '../core/task.ts';
import type { Method, Params, Result } from '../protocol/requests.ts';
import type { OpenProject } from './open-project.ts';

export type Handlers<Methods extends Method> = {
  [M in Methods]: (
    open: OpenProject,
    params: Params<M>,
    task: Task,
  ) => Result<M> | Promise<Result<M>>;
};
