import { afterAll, beforeAll } from 'vitest';
import { startGateway } from './gateway.ts';
import { startMockWps } from './mock-wps.ts';
import { refusal, tamisClient } from './tamis.ts';

/**
 * One gateway for a test file, with a scripted WPS of its own for each `scene()`, so that tests share no state.
 * Scenes are declared while the tests are collected.
 */
export async function wpsScenes(settings = {}, options = {}) {
  const mock = await startMockWps();
  let gateway;
  const boot = async () => {
    gateway = await startGateway({ wps: mock.settings(), ...settings }, options);
  };
  beforeAll(boot);
  afterAll(() => Promise.all([gateway.stop(), mock.stop()]));

  function scene(major = 1, serviceSettings = {}) {
    const service = mock.add(major, serviceSettings);
    const client = tamisClient(() => gateway, service.id);
    const failure = async (job) => refusal(gateway.request((await client.until(job, 'Failed')).Exceptions));
    return { ...service, ...client, failure };
  }
  return { scene, gateway: () => gateway, boot };
}
