import { DurableObject } from 'cloudflare:workers';
import type { Api } from '../api/api.ts';
import type { DurableObjectClass, Env, Runtime } from './runtime.ts';

export function processApis(_runtime: Runtime): Api[] {
  return [];
}

export function jobClass(_runtimeFor: (env: Env) => Runtime): DurableObjectClass {
  return class extends DurableObject<Env> {};
}
