import { MedallionError } from '../core/errors.ts';

/**
 * The store words its refusals as MLflow does, because scripts match on the text. The server turns
 * each reason into MLflow's code: INVALID_PARAMETER_VALUE, RESOURCE_DOES_NOT_EXIST and so on.
 */

export const invalid = (message: string): MedallionError => new MedallionError('usage', message);

export const absent = (message: string): MedallionError => new MedallionError('not-found', message);

export class AlreadyExistsError extends MedallionError {
  constructor(message: string) {
    super('conflict', message);
  }
}

export function invalidValue(parameter: string, value: unknown, why?: string): MedallionError {
  const shown = JSON.stringify(value).slice(0, 1000);
  return invalid(
    `Invalid value ${shown} for parameter '${parameter}' supplied${why ? `: ${why}` : '.'}`,
  );
}

export function missingValue(parameter: string): MedallionError {
  return invalid(`Missing value for required parameter '${parameter}'.`);
}
