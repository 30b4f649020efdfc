import { loggedModels, registry } from './models.ts';
import { searching } from './searching.ts';
import { artifacts, experiments, logging } from './tracking.ts';

/**
 * Requests to send to any MLflow server. Each helper records the answer: `same` whole, and
 * `alike` by status and code only, where our message is worded differently on purpose.
 */
export const scripts = { experiments, logging, searching, artifacts, loggedModels, registry };
