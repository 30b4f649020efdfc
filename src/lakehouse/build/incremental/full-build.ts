/** Ends the search for a shorter way. The message completes "built in full, because…". */
export class NeedsFullBuild extends Error {
  override readonly name = 'NeedsFullBuild';
}
