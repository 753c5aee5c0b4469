import type { DataValue } from '../model/process.ts';
import type { Pending } from '../model/process-backend.ts';
import type { OwsException } from '../xml/ows.ts';

export type WpsVersion = '1.0.0' | '2.0.0';

/** The subjects under which a server's coordinator files what cannot be read. */
export const CAPABILITIES = 'capabilities';
export const processSubject = (processId: string): string => `process ${processId}`;

/** What the client must remember of a server. */
export interface WpsTraits {
  version: WpsVersion;
  canDismiss: boolean;
  isPyWps?: boolean;
  isZoo?: boolean;
  /** The operations of a WPS 2.0 that have no KVP binding. */
  postOnly?: string[] | undefined;
}

/** `standsFor` is the reference that a server wrapped as inline data. */
export type ReportedValue = DataValue & { standsFor?: DataValue | undefined };
/** `plainText` is all that the `Data` of WPS 2.0 holds, if that is plain text. */
export type ReportedOutput = ReportedValue & { id: string; plainText?: string | undefined };

/** What an ExecuteResponse, a StatusInfo or a Result says. Any of it may be missing. */
export interface RunReport {
  status?: Pending['status'] | 'successful' | 'failed' | 'dismissed' | undefined;
  progress?: number | undefined;
  message?: string | undefined;
  processId?: string | undefined;
  statusLocation?: string | undefined;
  nextPollAt?: number | undefined;
  jobId?: string | undefined;
  outputs?: ReportedOutput[] | undefined;
  /** As reported, stack traces included. */
  exceptions?: OwsException[] | undefined;
}
