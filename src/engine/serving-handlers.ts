import { declaredModel } from '../project/project.ts';
import type { ServingJobs } from '../protocol/serving.ts';
import type { Handlers } from './handler.ts';

export const servingJobs: Handlers<keyof ServingJobs> = {
  async 'serving/report'(open, { model, challenger }, task) {
    const { abReport } = await import('../serving/ab/report.ts');
    return abReport(open, declaredModel(open.project, model), challenger, task);
  },

  async 'serving/example'(open, { model }, task) {
    const { exampleRequest } = await import('../serving/example-request.ts');
    return exampleRequest(open, model, task);
  },
};
