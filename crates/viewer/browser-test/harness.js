// Runs the built `veilpath`, and drives its pages in headless Chromium as a user would.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { after, afterEach } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

/** @import { BrowserContextOptions, Page } from 'playwright-core' */

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
/** The first groups' colours. */
export const [BLUE, ORANGE, GREEN] = ['#0072b2', '#e69f00', '#009e73'];
export const PHONE = { viewport: { width: 375, height: 667 }, hasTouch: true, isMobile: true };

const folder = mkdtempSync(join(tmpdir(), 'veilpath-viewer-'));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? findChromium(),
  args: ['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-background-networking',
    '--disable-component-update', '--disable-sync'],
});
/** @type {string[]} Errors, dialogs and requests, none of which a page may cause. */
const mishaps = [];

afterEach(async () => {
  await Promise.all(browser.contexts().map((context) => context.close()));
  assert.deepEqual(mishaps.splice(0), []);
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

function findChromium() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const folders = (process.env.PATH ?? '').split(delimiter);
  const found = folders.flatMap((at) => names.map((name) => join(at, name))).find(existsSync);
  assert(found, 'Chromium is not on the PATH; install it, or set CHROMIUM');
  return found;
}

/** @param {string} name */
export function pathOf(name) {
  return join(folder, name);
}

/**
 * @param {string} name
 * @param {string} text
 */
export function file(name, text) {
  writeFileSync(pathOf(name), text);
  return name;
}

/**
 * @param {string} name
 * @param {string[]} rows
 */
export function mapFile(name, rows) {
  const header = `type octile\nheight ${rows.length}\nwidth ${rows[0].length}\nmap\n`;
  return file(name, `${header}${rows.join('\n')}\n`);
}

/**
 * @param {string} name
 * @param {string[]} steps Each as `(x,y),(x,y),`.
 */
export function planFile(name, steps) {
  return file(name, `solution=\n${steps.map((cells, step) => `${step}:${cells}\n`).join('')}`);
}

/** @param {string[]} args */
export function veilpath(...args) {
  const program = process.env.VEILPATH ?? join(ROOT, 'target/debug/veilpath');
  execFileSync(program, args, { cwd: folder, stdio: 'pipe' });
}

/**
 * @param {string} name
 * @param {BrowserContextOptions} [device]
 */
export async function open(name, device) {
  const viewport = { width: 1280, height: 800 };
  const page = await browser.newPage({ viewport, offline: true, ...device });
  const url = pathToFileURL(pathOf(name)).href;
  page.setDefaultTimeout(120_000);
  page.on('pageerror', (error) => mishaps.push(String(error)));
  page.on('console', (message) => mishaps.push(message.text()));
  page.on('dialog', (dialog) => mishaps.push(dialog.message()));
  page.on('request', (request) => request.url() !== url && mishaps.push(request.url()));
  await page.goto(url);
  return page;
}

/**
 * Opens the page that `veilpath view` makes from these arguments.
 * @param {string[]} args
 * @param {BrowserContextOptions} [device]
 */
export async function view(args, device) {
  veilpath('view', ...args, '-o', 'page.html');
  const page = await open('page.html', device);
  await still(page);
  return page;
}

/**
 * Waits until the page has drawn all that it has to.
 * @param {Page} page
 */
export async function still(page) {
  await page.waitForSelector('body[data-state=still]');
}

/**
 * @param {Page} page
 * @param {string[]} keys
 */
export async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
  await still(page);
}

/**
 * @param {Page} page
 * @param {string | RegExp} name A button's label.
 */
export async function click(page, name) {
  await page.getByRole('button', { name, exact: true }).click();
  await still(page);
}

/**
 * How many of a canvas's pixels have a colour, and where on the screen their middle is.
 * @param {Page} page
 * @param {string} colour
 * @param {{ canvas?: string, opacity?: [number, number] }} options
 */
export function paint(page, colour, { canvas = 'members', opacity = [0.99, 1] } = {}) {
  const wanted = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return page.locator(`#${canvas}`).evaluate((/** @type {HTMLCanvasElement} */ source, search) => {
    const pen = new OffscreenCanvas(source.width, source.height).getContext('2d');
    if (!pen) throw new Error('no canvas');
    pen.drawImage(source, 0, 0);
    const { data } = pen.getImageData(0, 0, source.width, source.height);
    let [count, x, y] = [0, 0, 0];
    for (let pixel = 0; pixel < data.length / 4; pixel++) {
      const alpha = data[4 * pixel + 3] / 255;
      if (alpha < search.opacity[0] || alpha > search.opacity[1]) continue;
      if (search.wanted.some((value, i) => Math.abs(data[4 * pixel + i] - value) > 5)) continue;
      count++;
      x += pixel % source.width;
      y += Math.floor(pixel / source.width);
    }
    const { left, top } = source.getBoundingClientRect();
    return { count, x: left + x / count, y: top + y / count };
  }, { wanted, opacity });
}

/**
 * What the page says of a point when the mouse rests on it.
 * @param {Page} page
 * @param {{ x: number, y: number }} point
 */
export async function tipAt(page, { x, y }) {
  await page.mouse.move(x, y);
  return page.textContent('#tip');
}

/**
 * @param {number} value
 * @param {number} expected
 * @param {number} slack
 */
export function assertNear(value, expected, slack) {
  assert(Math.abs(value - expected) <= slack, `${value} is not within ${slack} of ${expected}`);
}
