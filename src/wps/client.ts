import type { Limits } from '../config/limits.ts';
import type { Config } from '../config/schema.ts';
import type { WpsConfig } from '../config/wps.ts';
import { unreadable, WeirError } from '../model/error.ts';
import { logFailure } from '../model/log.ts';
import type { OutputRequest, ProcessDescription, ServiceDescription } from '../model/process.ts';
import {
  type Execution,
  type Finished,
  failureOf,
  type OutputContent,
  type Pending,
  type ProcessBackend,
  ProcessError,
  type Reference,
  type RunContext,
} from '../model/process-backend.ts';
import { Connections } from '../upstream/connections.ts';
import type { Coordinators } from '../upstream/coordinator.ts';
import { allowedUrl } from '../upstream/endpoint.ts';
import { HttpStatusError, isOutage, notAllowed, retryAfterSeconds } from '../upstream/errors.ts';
import type { UpstreamResponse } from '../upstream/response.ts';
import { Upstream } from '../upstream/upstream.ts';
import { beforeStackTrace, OwsError } from '../xml/ows.ts';
import { type Address, Addresses, type JobHandle, type RunAddress, XML_BODY } from './addresses.ts';
import { hasNorthFirstBox, withOfficialAxes } from './box-axes.ts';
import type { WpsCapabilities } from './capabilities.ts';
import { Descriptions } from './descriptions.ts';
import { reportIn, writeExecute } from './documents.ts';
import { asPollFault, failureStatus, isPassing, isVague, refusalStatus, withMayHaveRunHint } from './exceptions.ts';
import { asExpected, type ExpectedOutputs } from './expected-outputs.ts';
import { outputContent } from './output-content.ts';
import { rootOf } from './parse.ts';
import type { RunReport, WpsTraits } from './protocol.ts';
import { type PlainOutputs, plainOutputsOf } from './v2/plain-text.ts';
import { emptyByValue, withCrashHint } from './zoo.ts';

/** Stored with jobs, so its fields must keep their meaning. */
type WpsHandle = RunAddress & PlainOutputs & ExpectedOutputs & { swapsBoxes?: boolean };

type Started = Finished | (Pending & { handle: WpsHandle });

const ZOO_LINKS_HINT = 'ZOO-Project gives outputs as files below its tmpUrl, which the gateway must be able to reach.';

export class WpsClient implements ProcessBackend<WpsTraits, WpsHandle> {
  readonly id: string;
  readonly upstream: Upstream;
  readonly #settings: WpsConfig;
  /** The same server under a bound of its own, so that slow clients cannot hold up runs. */
  readonly #downloads: Upstream;
  /** And under a third, so that runs which keep their connection cannot hold up polls and descriptions. */
  readonly #syncRuns: Upstream;
  readonly #limits: Limits;
  readonly #addresses: Addresses;
  readonly #descriptions: Descriptions;

  constructor(settings: WpsConfig, config: Pick<Config, 'limits' | 'secrets'>, coordinators?: Coordinators) {
    this.id = settings.id;
    this.#settings = settings;
    const coordinator = coordinators?.(`wps/${settings.id}`);
    const connect = (connections?: Connections): Upstream =>
      new Upstream(`WPS "${settings.id}"`, settings, config, { connections });
    this.upstream = connect(new Connections(config.limits, coordinator));
    this.#syncRuns = connect(new Connections(config.limits, coordinator, 'runs'));
    // A download lasts as long as its client likes, so a few slow ones would take all the worldwide permits.
    this.#downloads = connect();
    this.#limits = config.limits;
    this.#addresses = new Addresses(this.upstream.endpoint.url);
    this.#descriptions = new Descriptions(this.upstream, settings);
  }

  list(): Promise<WpsCapabilities> {
    return this.#descriptions.list();
  }

  describe(identifier: string, service: ServiceDescription<WpsTraits>): Promise<ProcessDescription<WpsTraits>> {
    return this.#descriptions.describe(identifier, service);
  }

  check(execution: Execution<WpsTraits>): void {
    writeExecute(execution);
  }

  async execute(execution: Execution<WpsTraits>, context: RunContext): Promise<Started> {
    const toFetch = emptyByValue(execution);
    const expected = { toFetch, declaredBoxes: plainOutputsOf(execution.process.outputs).boxes };
    const outputs = execution.outputs.map(
      (output): OutputRequest => (toFetch.includes(output.id) ? { ...output, transmission: 'reference' } : output),
    );
    const state = await this.#begin({ ...execution, outputs }, context);
    if ('handle' in state) return { ...state, handle: { ...state.handle, ...expected } };
    return this.#checked(state, expected).catch((thrown) => ({ status: 'failed', failure: failureOf(thrown) }));
  }

  async #begin(execution: Execution<WpsTraits>, { isAwaited, signal }: RunContext): Promise<Started> {
    const { canDismiss = false, isPyWps = false, postOnly } = execution.process.native ?? {};
    const swapsBoxes = (this.#settings.swapsBoxAxes ?? isPyWps) && hasNorthFirstBox(execution.inputs);
    const request = {
      url: this.upstream.endpoint.url,
      body: writeExecute(execution, isAwaited),
      headers: XML_BODY,
      timeoutSeconds: isAwaited ? undefined : this.#limits.upstreamTotalSeconds,
      unwanted: signal,
    };
    const plain = execution.process.native?.version === '2.0.0' ? plainOutputsOf(execution.process.outputs) : {};
    const upstream = execution.mode === 'sync' ? this.#syncRuns : this.upstream;
    try {
      return await upstream.send(request, async (response) => {
        const report = await this.#reportIn(response, plain);
        const state = this.#stateOf({ ...report, status: report.status ?? 'accepted' }, swapsBoxes);
        if (state && state.status !== 'accepted' && state.status !== 'running') return state as Finished;
        const handle = { ...this.#handleOf(report, { canDismiss, postOnly }), ...plain, swapsBoxes };
        return { ...(state ?? { status: 'running' }), handle };
      });
    } catch (thrown) {
      if (!(thrown instanceof OwsError)) throw withCrashHint(withMayHaveRunHint(thrown), execution);
      logFailure('execute-refused', thrown, { service: this.id });
      const { exceptions } = thrown;
      throw new ProcessError({ status: refusalStatus(exceptions, execution.mode), exceptions });
    }
  }

  async poll(handle: WpsHandle): Promise<Finished | Pending> {
    const state = await this.#state(handle);
    return state.status === 'successful' ? this.#checked(state, handle) : state;
  }

  /** Throws only for an outage, after which the outputs can be fetched again. */
  async #checked(state: Finished, expected: ExpectedOutputs): Promise<Finished> {
    if (state.status !== 'successful') return state;
    try {
      const outputs = await asExpected(state.outputs, expected, this.#downloads, this.#limits.documentBytes);
      return { ...state, outputs };
    } catch (thrown) {
      if (!(thrown instanceof WeirError) || isOutage(thrown)) throw thrown;
      if (thrown.code === 'UpstreamTooLarge') thrown.details.hints = ['Ask for large outputs by reference.'];
      else if (expected.toFetch?.length) thrown.details.hints = [ZOO_LINKS_HINT];
      return { status: 'failed', failure: failureOf(thrown) };
    }
  }

  async #state(handle: WpsHandle): Promise<Finished | Pending> {
    if ('statusLocation' in handle) return this.#outcome({ url: handle.statusLocation }, handle).catch(asPollFault);
    const request = this.#addresses.job('GetStatus', handle);
    const { report, state } = await this.upstream
      .send(request, async (response) => {
        const report = await this.#reportIn(response, handle);
        return { report, state: this.#stateOf(report, handle.swapsBoxes) };
      })
      .catch(asPollFault);
    if (state) return state;
    // WPS 2.0 gives both the outputs and the cause of a failure only as the result.
    const result = this.#outcome(this.#addresses.job('GetResult', handle), handle, report.status === 'failed').catch(
      asPollFault,
    );
    if (report.status !== 'failed') return result;
    const explained = await result.catch((thrown) => (isOutage(thrown) ? Promise.reject(thrown) : undefined));
    if (explained?.status === 'failed') return explained;
    return this.#failed(new OwsError([{ code: 'NoApplicableCode', texts: [report.message ?? 'The process failed.'] }]));
  }

  async dismiss(handle: WpsHandle): Promise<void> {
    const request = this.#addresses.dismissal(handle);
    if (request) await this.upstream.send(request, (response) => response.xml());
  }

  open(reference: Reference): Promise<OutputContent> {
    return outputContent(this.#downloads, reference);
  }

  publicHref({ href, needsPost }: Reference): string | undefined {
    if (needsPost) return undefined;
    const { endpoint } = this.upstream;
    const url = URL.parse(href);
    if (url) url.username = url.password = '';
    return endpoint.redact(url ? endpoint.withoutCredentials(url).href : href);
  }

  /** Reads a document in whose place a server may put the exception that ended the run. */
  #outcome(address: Address, handle: WpsHandle, hasFailed = false): Promise<Finished | Pending> {
    return this.upstream.send({ ...address, anyStatus: true }, async (response) => {
      const statusError = new HttpStatusError(response.status, retryAfterSeconds(response.headers), '');
      if (isOutage(statusError)) throw statusError;
      if (response.status === 404) {
        // A status file may not be written yet, so only the server's own word says that the job is gone.
        const refusal = await rootOf(response).catch((thrown) => thrown);
        throw refusal instanceof OwsError && refusal.exceptions[0]?.code === 'NoSuchJob' ? refusal : statusError;
      }
      try {
        return this.#stateOf(await this.#reportIn(response, handle), handle.swapsBoxes) ?? { status: 'running' };
      } catch (thrown) {
        if (thrown instanceof OwsError && !isPassing(thrown.exceptions)) {
          const failed = this.#failed(thrown);
          if (hasFailed || !isVague(thrown.exceptions)) return failed;
          throw new ProcessError(failed.failure);
        }
        throw response.status >= 400 && !(thrown instanceof OwsError) ? statusError : thrown;
      }
    });
  }

  #reportIn(response: UpstreamResponse, plain: PlainOutputs): Promise<RunReport> {
    return reportIn(response, this.#settings.rewriteLinks, plain);
  }

  /** `undefined` if the run has ended, but the document does not say with what. */
  #stateOf(report: RunReport, swapsBoxes = false): Finished | Pending | undefined {
    const { status, progress, message, nextPollAt, outputs, exceptions } = report;
    if (!status) throw unreadable('The status document has no status.');
    if (status === 'dismissed') return { status };
    if (status === 'failed') return exceptions && this.#failed(new OwsError(exceptions));
    if (status === 'successful')
      return outputs && { status, outputs: swapsBoxes ? withOfficialAxes(outputs) : outputs };
    return {
      status,
      progress,
      nextPollAt,
      message: message && beforeStackTrace(this.upstream.endpoint.redact(message)),
    };
  }

  #handleOf({ statusLocation, jobId }: RunReport, traits: Omit<JobHandle, 'jobId'>): WpsHandle {
    if (jobId) return { jobId, ...traits };
    if (!statusLocation) throw unreadable('The run has not finished, and the server does not say where to ask for it.');
    if (allowedUrl(statusLocation, this.upstream.endpoint.origins)) return { statusLocation };
    throw notAllowed("The job's status is on", URL.parse(statusLocation), this.upstream.endpoint.origins);
  }

  #failed(error: OwsError): Finished & { status: 'failed' } {
    error.redact((text) => this.upstream.endpoint.redact(text));
    logFailure('process-failed', error, { service: this.id });
    return { status: 'failed', failure: { status: failureStatus(error.exceptions), exceptions: error.exceptions } };
  }
}
