import { element } from '../../src/xml/write.ts';
import { declare, documentOf, leaf, xmlResponse } from './markup.ts';

const STATUSES = {
  InvalidRequest: 400,
  MissingParameterValue: 400,
  InvalidParameterValue: 400,
  VersionNegotiationFailed: 400,
  ResponseExceedsSizeLimit: 400,
  OperationNotSupported: 501,
};

export class SosException extends Error {
  readonly code: keyof typeof STATUSES;
  readonly locator: string | undefined;

  constructor(code: keyof typeof STATUSES, locator: string | undefined, message: string) {
    super(message);
    this.code = code;
    this.locator = locator;
  }
}

export function missing(parameter: string): SosException {
  return new SosException('MissingParameterValue', parameter, `The parameter '${parameter}' needs a value.`);
}

export function invalid(parameter: string, value: string): SosException {
  return new SosException('InvalidParameterValue', parameter, `'${value}' is no valid value of '${parameter}'.`);
}

export function exceptionReport({ code, locator, message }: SosException): Response {
  const { xml } = element('ows:Exception', { exceptionCode: code, locator }, leaf('ows:ExceptionText', message));
  return xmlResponse(documentOf('ows:ExceptionReport', { ...declare('ows'), version: '2.0.0' }, [xml]), STATUSES[code]);
}
