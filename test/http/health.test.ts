import { expect, test } from 'vitest';
import { startGateway } from '../support/gateway.ts';

test('a gateway with no upstream is healthy', async () => {
  const gateway = await startGateway({});
  expect(await gateway.json('/health')).toMatchObject({ status: 'ok' });
  await gateway.stop();
});
