/** Settings that act only after training, so that changing one is no reason to train again. */
export const NOT_OF_TRAINING = [
  'locate',
  'description',
  'gates',
  'validate',
  'promote',
  'score',
  'monitor',
  'serve',
];
