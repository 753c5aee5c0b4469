import { resolve } from 'node:path';
import { WeirError } from '../model/error.ts';

export function usageError(message: string): WeirError {
  return new WeirError(400, 'Usage', message);
}

/** npm runs a script in the package's folder, but the user means the one that they stand in. */
export function userPath(path: string): string {
  const isOwnScript = ['start', 'weir'].includes(process.env.npm_lifecycle_event ?? '');
  return resolve((isOwnScript && process.env.INIT_CWD) || '.', path);
}
