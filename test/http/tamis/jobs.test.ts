import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { accepted, linked, result, started, statusInfo, succeeded } from '../../support/mock-wps.ts';
import { byId, refusal } from '../../support/tamis.ts';
import { wpsScenes } from '../../support/wps-scenes.ts';

const eventually = (condition) => vi.waitUntil(condition, { timeout: 30_000 });

describe('a gateway that is killed', async () => {
  const stateFolder = mkdtempSync(join(tmpdir(), 'weir-jobs-'));
  afterAll(() => rmSync(stateFolder, { recursive: true }));
  const { scene, gateway, boot } = await wpsScenes({}, { stateFolder });
  const [first, second, finished, interrupted] = [scene(), scene(2), scene(), scene()];

  it('loses no job, and sends no Execute again', async () => {
    const large = '€😀'.repeat(400_000);
    first.answer({ Execute: accepted(`${first.url}/status`), status: started(30) });
    second.answer({ Execute: statusInfo('Accepted'), GetStatus: statusInfo('Running') });
    finished.answer({ Execute: succeeded().replace('42', large) });
    interrupted.answer({ Execute: () => undefined });
    const done = await finished.start('run');
    const cut = await interrupted.start('sync-only');
    await eventually(() => interrupted.asked('Execute').length);
    const running = await Promise.all([first.start('run'), second.start('run')]);

    // Miniflare ends workerd with SIGKILL.
    await gateway().stop();
    const polls = first.asked('status').length;
    first.answer({ status: linked(`${first.url}/file`), file: 'a,b' });
    second.answer({ GetStatus: statusInfo('Succeeded'), GetResult: result() });
    await boot();

    // Polling resumes although no client asks.
    await eventually(() => first.asked('status').length > polls);
    await Promise.all([first.until(running[0], 'Successful'), second.until(running[1], 'Successful')]);
    expect(await (await gateway().request(`${running[0]}/outputs/out/content`)).text()).toBe('a,b');
    expect(byId(await gateway().json(`${running[1]}/outputs`))).toEqual({ out: '42' });
    expect(byId(await gateway().json(`${done}/outputs`)).out === large).toBe(true);
    expect(await interrupted.failure(cut)).toMatchObject({ code: 'JobInterrupted' });
    expect([first, second, finished, interrupted].map((wps) => wps.asked('Execute').length)).toEqual([1, 1, 1, 1]);
  });
});

describe.concurrent('a job', async () => {
  const jobs = { keepSeconds: 4, stallSeconds: 3, lostSeconds: 0.5 };
  const { scene, gateway } = await wpsScenes({ jobs, limits: { upstreamTotalSeconds: 2 } });

  const held = scene();
  it('of a sync-only process is known at once, while the server still works', async () => {
    const release = Promise.withResolvers();
    held.answer({ Execute: () => release.promise });
    const job = await held.start('sync-only');
    await held.until(job, 'Running');
    release.resolve(succeeded());
    expect(byId(await gateway().json((await held.until(job, 'Successful')).Outputs))).toEqual({ out: '42' });
    expect(held.asked('Execute').map(({ body }) => body.includes('<wps:ResponseDocument>'))).toEqual([true]);
  });

  const unwritable = scene();
  it('of a sync-only process is refused at once if its input cannot be sent', async () => {
    expect(await refusal(unwritable.post('sync-only', { text: '\u0001' }, false))).toMatchObject({ status: 400 });
  });

  const brief = scene();
  it('expires, with its outputs', async () => {
    brief.answer({ Execute: linked(`${brief.url}/file`), file: 'a,b' });
    const { out } = await brief.run('sync', 'run');
    expect(await (await gateway().request(out)).text()).toBe('a,b');
    await eventually(async () => (await gateway().request(out.replace(/\/outputs.*/, ''))).status === 404);
    expect(await refusal(gateway().request(out))).toMatchObject({ status: 404, code: 'NoSuchJob' });
  });

  const stuck = scene(2);
  it('that never moves fails, says so, and is dismissed', async () => {
    stuck.answer({
      Execute: statusInfo('Accepted'),
      GetStatus: statusInfo('Running'),
      Dismiss: statusInfo('Dismissed'),
    });
    const text = 'The job has made no progress for 3 s.';
    expect(await stuck.failure(await stuck.start('run'))).toMatchObject({ code: 'JobStalled', text });
    await eventually(() => stuck.asked('Dismiss').length);
  });

  const lost = scene();
  it('whose status stays 404 fails, and says so', async () => {
    lost.answer({ Execute: accepted(`${lost.url}/status`) });
    const text = expect.stringContaining('HTTP 404');
    expect(await lost.failure(await lost.start('run'))).toMatchObject({ code: 'JobLost', text });
  });

  const slow = scene(2);
  it('that outlasts a synchronous request gives 504, and is dismissed', async () => {
    let percent = 0;
    const GetStatus = () => statusInfo('Running', `<wps:PercentCompleted>${percent++}</wps:PercentCompleted>`);
    slow.answer({ Execute: statusInfo('Accepted'), GetStatus, Dismiss: statusInfo('Dismissed') });
    expect(await refusal(slow.post('run', {}, true))).toMatchObject({ status: 504 });
    await eventually(() => slow.asked('Dismiss').length);
  });
});

describe('more jobs than the WPS is given at once', async () => {
  const { scene, gateway } = await wpsScenes({ limits: { upstreamConcurrency: 2 } });
  const wps = scene();

  it('wait for their turn, and a dismissed one is never sent', async () => {
    const release = Promise.withResolvers();
    wps.answer({ Execute: () => release.promise });
    const jobs = [await wps.start('sync-only'), await wps.start('sync-only')];
    await eventually(() => wps.asked('Execute').length === 2);
    const unwanted = await wps.start('sync-only', { text: 'unwanted' });
    await wps.until(unwanted, 'Running');
    jobs.push(await wps.start('sync-only'));
    await wps.until(jobs[2], 'Running');
    expect((await gateway().request(unwanted, { method: 'DELETE' })).status).toBe(200);
    expect(wps.asked('Execute')).toHaveLength(2);

    release.resolve(succeeded());
    await Promise.all(jobs.map((job) => wps.until(job, 'Successful')));
    expect(wps.asked('Execute').map(({ body }) => body.includes('unwanted'))).toEqual([false, false, false]);
  });
});
