import { execFile, execFileSync } from 'node:child_process';
import { promisify } from 'node:util';
import { chromium } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';

const QUIET = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((name) => `--disable-${name}`);

export const SCREENS = {
  phone: { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true, colorScheme: 'dark' },
  desktop: { viewport: { width: 1280, height: 800 }, colorScheme: 'light' },
};

/** Markup, quotes, template and shell syntax, and a word that is wider than any screen. */
export const HOSTILE = `<img id=injected src=x onerror=alert(1)></script>"'&amp; $& {{title}} $(echo x) ${'W'.repeat(120)}`;

/** The Chromium on PATH, or the one that CHROMIUM names. */
export function launchBrowser() {
  const executablePath = process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  return chromium.launch({ executablePath, args: [...QUIET, '--no-first-run'] });
}

/** A page whose test fails on a script error, a broken security policy, a dialog or a request to an unlisted origin. */
export async function openPage(browser, url, screen = SCREENS.desktop, otherOrigins = []) {
  const page = await browser.newPage({ timezoneId: 'Europe/Berlin', locale: 'en-GB', ...screen });
  const origins = [new URL(url).origin, ...otherOrigins];
  const faults = [];
  page.setDefaultTimeout(25_000);
  page.on('pageerror', (error) => faults.push(error.stack));
  page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()));
  page.on('dialog', (dialog) => faults.push(`dialog: ${dialog.message()}`));
  page.on('request', (request) => origins.includes(new URL(request.url()).origin) || faults.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** Foreign text became no element, and nothing scrolls sideways. Saves a picture if SCREENSHOTS names a folder. */
export async function expectSound(page, name) {
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, fullPage: true });
  expect(await page.locator('#injected').count()).toBe(0);
  const tooWide = await page.$$eval('html, .top, .detail, .list, .card', (all) =>
    all.filter((one) => one.scrollWidth > one.clientWidth + 1).map((one) => `${one.tagName}.${one.className}`),
  );
  expect(tooWide).toEqual([]);
}

/** Runs the curl line of a receipt in a shell, as a visitor would, and gives the JSON that it prints. */
export async function runCurl(receipt, variables = {}) {
  const env = { PATH: process.env.PATH, ...variables };
  const { stdout } = await promisify(execFile)('sh', ['-c', await receipt.locator('code').textContent()], { env });
  return JSON.parse(stdout);
}

/** The receipt of the chart's last request, once nothing more is under way. */
export async function settled(page) {
  const receipt = page.locator('.chart > [aria-busy=false] > .receipt');
  await receipt.waitFor();
  return receipt;
}
