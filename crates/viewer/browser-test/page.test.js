import assert from 'node:assert/strict';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import {
  BLUE, GREEN, ORANGE, PHONE, ROOT, assertNear, click, file, mapFile, open, paint, pathOf, planFile,
  press, still, tipAt, veilpath, view,
} from './harness.js';

/** @import { Page } from 'playwright-core' */

/**
 * @template T
 * @param {number} length
 * @param {(index: number) => T} item
 */
const list = (length, item) => Array.from({ length }, (_, index) => item(index));
/** @param {Page} page */
const step = async (page) => Number(await page.textContent('#step'));
/** Finds a single view, which is drawn thinly. @type {{ opacity: [number, number] }} */
const VIEW = { opacity: [0.18, 0.22] };

// Two agents cross a hall in opposite directions, in 59 steps.
const hall = mapFile('hall.map', list(40, (y) => (y === 5 ? '@' : '.').repeat(60)));
const crossing = planFile('crossing.txt', list(60, (t) => `(${t},20),(${59 - t},30),`));
const CROSSING = ['-m', hall, '--plan', crossing, '-r', '1'];

// The first group's members dawdle. Refined without care, they meet at (2,0) at step 2.
const yard = mapFile('yard.map', list(7, () => '.......'));
const dawdle = planFile('dawdle.txt', [
  '(0,0),(2,2),(0,6),(6,6),', '(1,0),(2,2),(0,6),(6,6),', '(2,0),(2,2),(1,6),(6,6),',
  '(3,0),(2,1),(1,6),(6,6),', '(4,0),(2,0),(1,6),(6,6),',
]);
const DAWDLE = ['-m', yard, '--plan', dawdle, '-k', '2', '-r', '1'];

test('buttons, keys and the slider move through the steps', async () => {
  const page = await view(CROSSING);
  assert.equal(await page.textContent('#verdict'), 'Valid');
  await click(page, 'Goals');
  await click(page, 'Next step');
  await press(page, 'ArrowRight', 'ArrowRight', 'Shift+ArrowRight', 'ArrowLeft');
  assert.equal(await step(page), 12);
  assert.equal(await tipAt(page, await paint(page, BLUE)), 'Group 0, member #0: (12,20)');
  assert.equal(await tipAt(page, await paint(page, ORANGE)), 'Group 1, member #1: (47,30)');
  await click(page, 'Last step');
  await click(page, 'Previous step');
  assert.equal(await step(page), 58);
  await press(page, 'Home', 'ArrowLeft');
  assert.equal(await step(page), 0);

  const box = await page.locator('#scrub').boundingBox();
  assert(box);
  await page.mouse.move(box.x + 2, box.y + 20);
  await page.mouse.down();
  await page.mouse.move(box.x + (box.width * 40) / 59, box.y + 20, { steps: 4 });
  await page.mouse.up();
  await press(page, 'ArrowRight');
  assert.equal(await step(page), 41);
});

test('it plays, pauses, changes speed and stops at the end', async () => {
  const page = await view(CROSSING);
  await press(page, 'ArrowDown');
  assert.equal(await page.inputValue('#speed'), '1 step/s');
  await page.getByRole('button', { name: 'Play', exact: true }).click();
  await page.waitForFunction(() => document.getElementById('step')?.textContent !== '0');
  await press(page, 'Space');
  assert((await step(page)) < 59);
  await page.selectOption('#speed', '128 steps/s');
  await press(page, 'Space');
  assert.equal(await step(page), 59);
  assert.equal(await page.getAttribute('#play', 'aria-label'), 'Play');
});

test('the mouse and the keys zoom and pan', async () => {
  const page = await view(CROSSING);
  await press(page, '2', 'Shift+ArrowRight', 'Shift+ArrowRight', 'Shift+ArrowRight');
  const before = await paint(page, BLUE);
  await page.mouse.move(before.x, before.y);
  await page.mouse.wheel(0, -350);
  await page.getByText('201%').waitFor();
  const closer = await paint(page, BLUE);
  assert(closer.count > 3 * before.count);
  assertNear(closer.x, before.x, 3);

  await page.mouse.down();
  await page.mouse.move(before.x - 100, before.y + 50, { steps: 3 });
  await page.mouse.up();
  await press(page, 'w');
  const moved = await paint(page, BLUE);
  assertNear(moved.x, closer.x - 100, 2);
  assertNear(moved.y, closer.y + 110, 2);
  await press(page, '0');
  assert.deepEqual(await paint(page, BLUE), before);
  await click(page, 'Zoom in');
  await press(page, '+', '+', '-');
  assert.equal(await page.textContent('#fit'), '225%');
});

test('a click on a member selects its group, which the camera then follows', async () => {
  const page = await view(CROSSING);
  await press(page, '2', 'Shift+ArrowRight', 'Shift+ArrowRight');
  const member = await paint(page, BLUE);
  await page.mouse.click(member.x, member.y);
  await still(page);
  assert.match(await page.innerText('.details'), /square of radius 1.*\(20,20\) → \(59,20\)/s);
  assert.equal((await paint(page, ORANGE)).count, 0);
  const followed = await paint(page, BLUE);
  await press(page, 'Shift+ArrowRight');
  assertNear((await paint(page, BLUE)).x, followed.x, 2);
  await click(page, 'Follow');
  await press(page, 'ArrowRight');
  assert((await paint(page, BLUE)).x > followed.x + 20);

  await click(page, /Group 1/);
  assert.equal(await page.textContent('#whose'), 'Group 1');
  await press(page, 'g');
  assert.equal(await page.textContent('#whose'), 'Group 0');
  await press(page, 'Escape');
  assert.equal(await page.locator('.details').count(), 0);
});

test('each layer can be hidden, and the help opens and closes', async () => {
  const page = await view(CROSSING);
  /** @type {[string, [number, number]][]} */
  const layers = [['Views', VIEW.opacity], ['Paths', [0.25, 0.55]], ['Goals', [0.3, 1]]];
  for (const [layer, opacity] of layers) {
    const shown = await paint(page, BLUE, { opacity });
    await click(page, layer);
    assert((await paint(page, BLUE, { opacity })).count < shown.count - 10, layer);
  }
  await press(page, '?', 'ArrowRight');
  assert(await page.getByText('Play or pause').isVisible());
  await click(page, 'Close');
  assert(!(await page.getByText('Play or pause').isVisible()));
  assert.equal(await step(page), 0);
});

test('refinement shows in the costs, the zones and the count of candidates', async () => {
  const page = await view([...DAWDLE, '--refine', '--policy', 'paper']);
  await press(page, 'ArrowRight', 'ArrowRight');
  assert.equal(await page.textContent('#candidates'), '1 of 2');
  assert.equal(await page.textContent('#verdict'), 'Valid, but candidates meet in 1 group');
  assert.equal(await page.textContent('#figures dd'), '7−3');
  assertNear((await paint(page, '#fbd9a5', { canvas: 'chart' })).count, 2200, 700);
  await click(page, 'Planned');
  assert.equal(await page.textContent('#candidates'), '2 of 2');
  assert.equal(await page.textContent('#figures dd'), '10');

  const zone = () => paint(page, '#a3cce3', { canvas: 'ground' });
  assert.equal((await zone()).count, 0);
  await click(page, 'Zones');
  const early = await zone();
  assert.match((await tipAt(page, early)) ?? '', /zone of Group 0/);
  await press(page, 'End');
  assert.notDeepEqual(await zone(), early);
  await press(page, 'ArrowLeft', 'ArrowLeft');
  assert.deepEqual(await zone(), early);
});

test('violations are listed, and a click or a key jumps to each', async () => {
  const steps = ['(3,4),(9,4),', '(3,5),(8,4),', '(3,4),(7,4),', '(4,4),(5,4),', '(4,4),(-1,4),'];
  const page = await view(['-m', hall, '--plan', planFile('bad.txt', steps), '-r', '1']);
  assert.equal(await page.textContent('#verdict'), 'Invalid plan: 4 violations');
  const alarm = () => paint(page, '#d1002f');
  assert.equal((await alarm()).count, 0);
  await click(page, /in view/);
  assert.equal(await step(page), 3);
  await click(page, /wall/);
  assert.equal(await tipAt(page, await alarm()), 'Group 0, member #0: (3,5), a wall');
  await press(page, 'Shift+V');
  assert.equal(await tipAt(page, await alarm()), 'Group 1, member #1: off the map');
});

test('every kind of sensor covers the cells that it should', async () => {
  const map = mapFile('pillar.map', list(9, (y) => (y === 4 ? '.....@...' : '.........')));
  const plan = planFile('stand.txt', ['(4,4),']);
  file('table.csv', 'from_x,from_y,sees_x,sees_y\n4,4,0,0\n4,4,8,8\n1,1,4,4\n');
  const others = { 'square:1': 8, 'disc:2': 11, 'hops:2': 10, 'sight:2': 10, 'table:table.csv': 2 };
  let cell = 0;
  for (const [sensor, cells] of Object.entries(others)) {
    const page = await view(['-m', map, '--plan', plan, '--sensor', sensor]);
    const { count } = await paint(page, BLUE, VIEW);
    // The member and its goal hide most of their own cell.
    cell ||= count / (cells + 0.4);
    assertNear(count / cell, cells + 0.4, 0.3);
  }
});

test('the fleet of a selected group stands out from the rest', async () => {
  const plan = planFile('fleet.txt', ['(1,1),(2,1),(5,5),']);
  const page = await view(['-m', yard, '--plan', plan, '-r', '1', '--fleets', 'a,a,b']);
  assert.equal(await page.textContent('#verdict'), 'Valid');
  assert.deepEqual(await page.locator('#groups .tag').allTextContents(), ['fleet 0', 'fleet 0']);
  await press(page, '3', 'g');
  assert((await paint(page, ORANGE, { opacity: [0.55, 0.65] })).count > 1000);
  assert((await paint(page, GREEN, { opacity: [0.2, 0.3] })).count > 1000);
});

test('a roadmap without coordinates is laid out, and its names stay text', async () => {
  const name = '<img src=x onerror=alert(1)></script>';
  const edges = JSON.stringify([[name, 'B'], ['B', 'C'], ['C', 'D'], ['D', name]]);
  const agents = `agents: [{name: '${name}', start: '${name}', goal: C}]`;
  const map = file('<b>&.yaml', `roadmap: {undirected: false, edges: ${edges}}\n${agents}\n`);
  veilpath('plan', '-m', map, '-k', '1', '-r', '0', '--first', '-o', 'ring.txt');
  const page = await view(['-m', map, '--plan', 'ring.txt', '--sensor', 'hops:1']);
  await press(page, '2', 'g');
  assert.equal(await page.textContent('h1'), 'ring.txt on <b>&.yaml');
  assert.equal(await tipAt(page, await paint(page, BLUE)), `Group 0, member #0: ${name}`);
  assert((await page.innerText('.details')).includes(`${name} → C`));
  assert.equal(await page.locator('img, h1 b').count(), 0);
  assert.match(await page.innerText('#notes'), /no coordinates/);
  assert((await paint(page, '#64748b', { canvas: 'ground' })).count > 200, 'arrows');
});

test('a run is shown as the observer sees it, until its real paths are revealed', async () => {
  const [map, trips] = ['map', 'scen'].map((kind) => join(ROOT, `examples/depot.${kind}`));
  veilpath('solve', '-m', map, '-i', trips, '-N', '3', '-k', '3', '-r', '1', '--first', '-t', '100', '-o', 'run');
  const observed = await view(['run']);
  await click(observed, /Group 2/);
  assert.equal(await observed.textContent('#audience'), "Observer's view");
  assert(await observed.locator('#zones').isVisible());
  assert.equal(await observed.locator('.details .row').count(), 3);
  assert.equal(await observed.locator('.details .real').count(), 0);

  const { member, path } = JSON.parse(readFileSync(pathOf('run/private/agent-2.json'), 'utf8'));
  const page = await view(['run', '--reveal', '2']);
  assert.match(await page.title(), /^PRIVATE/);
  assert.match(await page.innerText('#audience'), /^Private/);
  await press(page, 'End', '2', 'Shift+G');
  const real = page.locator('.details .row', { hasText: 'real' });
  assert.match(await real.innerText(), new RegExp(`^#${6 + member}\\s+\\(${path.at(-1)}\\)`));
  await real.click();
  await still(page);
  assert((await paint(page, GREEN)).count > 100);
});

test('the classes of a run are shown, can be hidden, and their names stay text', async () => {
  const classes = file('classes.csv', 'class,x,y,name\n<b>,0,0,\n<b>,0,4,\nbay,6,0,\nbay,6,4,\n' +
    'spare,3,6,Spare 1\nspare,5,6,Spare 2\n');
  const trips = file('trips.csv', 'start_x,start_y,goal_x,goal_y\n0,4,6,4\n');
  veilpath('solve', '-m', yard, '-i', trips, '--classes', classes, '-r', '0', '--first', '-t', '600', '-o', 'rotated');
  const page = await view(['rotated']);
  const tiles = () => paint(page, '#e4dcf7', { canvas: 'ground' });
  const all = await tiles();
  // The six tiles are squares of about one cell, whose middle lies at (3.33,3.33).
  const cell = Math.sqrt(all.count / 6);
  const tip = (x = 0, y = 0) => tipAt(page, { x: all.x + (x - 10 / 3) * cell, y: all.y + (y - 10 / 3) * cell });
  assert.equal(await tip(3, 6), '(3,6), Spare 1, spare[0]');
  assert.equal(await tip(0, 4), 'Group 0, member #1: (0,4), <b>[1]');
  assert((await paint(page, '#5b4a8a', { canvas: 'ground' })).count > 0);
  await press(page, '5');
  assert.equal((await tiles()).count, 0);
  await click(page, 'Classes');
  assert.deepEqual(await tiles(), all);
  assert(await (await view(CROSSING)).isHidden('#classes'));
});

test('on a phone everything fits, and fingers work', async () => {
  const page = await view([...DAWDLE, '--refine'], PHONE);
  await page.getByRole('button', { name: 'Next step' }).tap();
  await page.getByRole('button', { name: /Group 1/ }).tap();
  await still(page);
  assert.equal(await step(page), 1);
  const outside = await page.locator('body button:visible').evaluateAll((buttons) =>
    buttons.filter((each) => each.getBoundingClientRect().right > 375).map((each) => each.id));
  assert.deepEqual(outside, []);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);

  await page.evaluate(() => scrollTo(0, 0));
  const session = await page.context().newCDPSession(page);
  /** @param {number} reach */
  const fingers = (reach) => [-1, 1].map((side, id) => ({ x: 180 + side * reach, y: 250, id }));
  await session.send('Input.dispatchTouchEvent', { type: 'touchStart', touchPoints: fingers(30) });
  await session.send('Input.dispatchTouchEvent', { type: 'touchMove', touchPoints: fingers(60) });
  await session.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
  await page.getByText('200%').waitFor();
});

test('it works inside a sandboxed frame, as in a notebook', async () => {
  veilpath('view', ...CROSSING, '-o', 'inner.html');
  const inner = readFileSync(pathOf('inner.html'), 'utf8').replaceAll('&', '&amp;').replaceAll('"', '&quot;');
  const frame = `<iframe sandbox="allow-scripts" width="900" height="560" srcdoc="${inner}"></iframe>`;
  const notebook = (await open(file('notebook.html', `<meta charset="utf-8">${frame}`))).frameLocator('iframe');
  await notebook.locator('body[data-state=still]').waitFor();
  await notebook.getByRole('button', { name: 'Last step' }).click();
  await notebook.getByText('Step 59 of 59').waitFor();
});

test('1,000 members on a map of a million cells make a small page that plays', async () => {
  const map = mapFile('large.map', list(1000, () => '.'.repeat(1000)));
  const steps = list(200, (t) => list(1000, (member) => `(${(member % 7) * 100 + t},${member}),`).join(''));
  const page = await view(['-m', map, '--plan', planFile('large.txt', steps), '-k', '4', '-r', '0']);
  assert(statSync(pathOf('page.html')).size < 100_000);
  assert.match(await page.innerText('#summary'), /250.groups.· k.=.4.· 1,000.members/);
  const before = await paint(page, BLUE);
  await page.selectOption('#speed', '256 steps/s');
  await press(page, 'Space');
  assert.equal(await step(page), 199);
  assert((await paint(page, BLUE)).x > before.x + 20);
});

test('a day shows its orders, shuffles and stalls, and its owner sees the vehicle change members', async () => {
  const example = (/** @type {string} */ name) => join(ROOT, 'examples', name);
  veilpath(
    'run', '-m', example('depot.map'), '--classes', example('depot-classes.csv'), '-r', '1',
    '--vehicles', example('depot-vehicles.csv'), '--orders', example('depot-orders.csv'),
    '--delays', '0.1:5', '--insecure-seed', '1', '-o', 'day',
  );
  const trace = readFileSync(pathOf('day/public/trace.txt'), 'utf8').split('solution=\n')[1].split('\n');
  const owners = list(4, (i) => JSON.parse(readFileSync(pathOf(`day/private/agent-${i}.json`), 'utf8')));
  const own = owners.find(({ path, done }) => {
    const member = (/** @type {number} */ tick) => trace[tick].split('(').indexOf(`${path[tick]}),`);
    return new Set([0, ...done].map(member)).size > 1;
  });
  const rows = readFileSync(pathOf('day/public/events.csv'), 'utf8').split('\n');
  const first = (/** @type {string} */ kind) =>
    Number(rows.find((row) => row.includes(`,${own.group},${kind},`))?.split(',')[0]);
  /**
   * @param {Page} page
   * @param {number} tick
   */
  const seek = async (page, tick) => {
    await page.locator('#scrub').fill(String(tick));
    await still(page);
    return page.locator('#groups > .row').nth(own.group).textContent();
  };

  const observer = await view(['day']);
  assert.equal(await observer.textContent('#verdict'), 'Valid, with 3 candidates throughout');
  assert.match((await seek(observer, first('shuffle'))) ?? '', /shuffling 0$/);
  assert.match((await seek(observer, first('stall'))) ?? '', /stalled \d+$/);
  assert((await paint(observer, '#b45309')).count > 50);
  assert.match((await seek(observer, own.done[1])) ?? '', / 2$/);
  await observer.locator('#groups > .row').nth(own.group).click();
  assert.equal(await observer.locator('.tag.real').count(), 0);

  const owner = await view(['day', '--reveal', own.name]);
  await owner.locator('#groups > .row').nth(own.group).click();
  const members = new Set();
  for (const tick of [0, ...own.done]) {
    await seek(owner, tick);
    const real = (await owner.locator('.details .row:has(.tag.real)').textContent()) ?? '';
    assert(real.includes(`(${own.path[tick]}) →`), real);
    members.add(real.split('(')[0]);
  }
  assert(members.size > 1);
});
