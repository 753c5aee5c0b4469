import { limitsSchema } from '../../../../src/config/limits.ts';
import { checkInputs } from '../../../../src/processes/inputs.ts';
import { LocalBackend } from '../../../../src/processes/local/backend.ts';
import { BUILT_IN } from '../../../../src/processes/local/built-in/index.ts';
import { defineProcess } from '../../../../src/processes/local/define.ts';
import { Registry } from '../../../../src/processes/local/registry.ts';
import { chooseOutputs } from '../../../../src/processes/outputs.ts';

/** A process that copies its input `a` to its output `a`, and a way to run it as the gateway would. */
export function copier(input, output = input, handlers = {}) {
  let seen;
  const process = defineProcess({
    id: 'copy',
    version: '1',
    inputs: { a: input },
    outputs: { a: output },
    execute({ a }) {
      seen = a;
      return { a: Array.isArray(a) ? a[0] : a };
    },
  });
  const registry = new Registry([...BUILT_IN, { processes: [process] }, handlers]);
  const backend = new LocalBackend({ registry, limits: limitsSchema.parse({}), seriesReader() {} });
  const { description } = registry.processes.get('copy');
  async function copy(values, format?) {
    const inputs = checkInputs(
      description,
      values.map((value) => ({ id: 'a', kind: input.kind, format: {}, ...value })),
    );
    const outputs = chooseOutputs(description, [{ id: 'a', format }], 'value');
    const state = await backend.execute(
      { process: description, inputs, outputs },
      { signal: new AbortController().signal },
    );
    if (state.failure)
      throw Object.assign(new Error(state.failure.exceptions[0].texts[0]), { status: state.failure.status });
    return { seen, text: state.outputs[0]?.value };
  }
  return { described: description.inputs[0], copy };
}
