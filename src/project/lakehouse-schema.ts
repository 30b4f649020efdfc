import { z } from 'zod';
import { MedallionError, type SourceLocation } from '../core/errors.ts';
import { eitherHolds, joinPlace, resolvePlace } from '../core/object-address.ts';
import { LAYERS, type Layer } from '../protocol/tables.ts';
import { text } from './names.ts';

const layer = text.optional().describe("The folder or address that holds this layer's tables.");

export const lakehouseSchema = z
  .union([text, z.strictObject({ bronze: layer, silver: layer, gold: layer })], {
    error:
      'Expected a folder, an s3:// or abfss:// address, or one each for bronze, silver and gold',
  })
  .optional()
  .describe('Where the Delta tables are: a folder, an s3:// or abfss:// address, or one a layer.');

/** A setting's place as an absolute path, or as an address in its one spelling. */
export function placeAt(folder: string, written: string, location: SourceLocation): string {
  try {
    return resolvePlace(folder, written);
  } catch (error) {
    if (!(error instanceof MedallionError)) throw error;
    throw new MedallionError('project', error.message, { location });
  }
}

/** Where each layer's tables are. A layer that is given no place is in the lakehouse `otherwise`. */
export function layerPlaces(
  folder: string,
  setting: z.output<typeof lakehouseSchema>,
  otherwise: string,
  locate: (...path: string[]) => SourceLocation,
): Record<Layer, string> {
  const [root, own] = typeof setting === 'string' ? [setting, {}] : [otherwise, setting ?? {}];
  const placeOf = (name: Layer): string =>
    own[name] === undefined
      ? joinPlace(placeAt(folder, root, locate()), name)
      : placeAt(folder, own[name], locate(name));
  const places = { bronze: placeOf('bronze'), silver: placeOf('silver'), gold: placeOf('gold') };

  for (const [index, name] of LAYERS.entries()) {
    const other = LAYERS.slice(0, index).find((it) => eitherHolds(places[it], places[name]));
    if (!other) continue;
    throw new MedallionError(
      'project',
      `The tables of ${other} and ${name} would share a folder. Give each layer its own.`,
      { location: locate(name) },
    );
  }
  return places;
}
