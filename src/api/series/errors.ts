import * as z from 'zod';
import type { ErrorStatus, WeirError } from '../../model/error.ts';
import type { OperationResponse } from '../api.ts';

const REASONS: Record<ErrorStatus, string> = {
  400: 'Bad Request',
  401: 'Unauthorized',
  403: 'Forbidden',
  404: 'Not Found',
  405: 'Method Not Allowed',
  409: 'Conflict',
  413: 'Content Too Large',
  415: 'Unsupported Media Type',
  429: 'Too Many Requests',
  500: 'Internal Server Error',
  502: 'Bad Gateway',
  503: 'Service Unavailable',
  504: 'Gateway Timeout',
};

const errorSchema = z.object({
  statusCode: z.int(),
  reason: z.string(),
  userMessage: z.string(),
  developerMessage: z.string().describe('A stable code, then the parameter at fault, if there is one.'),
  hints: z.array(z.string()).optional(),
  done: z.number().optional().describe('While a long span is first read: the share that is done, from 0 to 1.'),
});

export const errorResponse: OperationResponse = {
  description: 'An error.',
  json: errorSchema.meta({ title: 'SeriesError' }),
};

export function errorBody({ status, code, message, details }: WeirError): z.output<typeof errorSchema> {
  return {
    statusCode: status,
    reason: REASONS[status],
    userMessage: message,
    developerMessage: details.locator ? `${code}: ${details.locator}` : code,
    hints: details.hints,
    done: details.done,
  };
}
