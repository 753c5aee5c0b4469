/** How one request to a server ended. */
export type Contact = {
  /** What was asked for, such as a coverage or a process. One server may hold many, and each has faults of its own. */
  subject: string;
  /** How long ago the request was sent. */
  milliseconds: number;
} & (
  | { kind: 'answered' }
  /** The server is up but did not give what was asked for, which may be no fault: Weir finds quirks by trial. */
  | { kind: 'refused' }
  /** The server is up, and the caller has found its answer useless. */
  | { kind: 'fault'; message: string }
  /** `request` is the same whenever the same thing is asked. */
  | { kind: 'outage'; message: string; request: string }
);

export interface Problem {
  at: number;
  message: string;
}

/** What is known of a server. */
export interface ServerStatus {
  /** The last contact. While all is well, the stored time may be that of a much earlier one. */
  at: number;
  /** Set if the last contact met an outage. */
  outage?: string | undefined;
  /** The different requests that have met an outage since the server last answered. */
  failedRequests: string[];
  /** By subject, until that is next answered. */
  faults: Map<string, Problem>;
}
