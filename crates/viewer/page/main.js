// Starts the page, and draws a picture whenever something has changed or is moving.

import { unpack } from './data.js';
import { button, counted, element, setPressed, setText } from './dom.js';
import { listenToKeys } from './keys.js';
import { Model } from './model.js';
import { listenToPointer } from './pointer.js';
import { Sidebar } from './sidebar.js';
import { Stage } from './stage.js';
import { State } from './state.js';
import { Timeline } from './timeline.js';

/** @param {Model} model */
function summarise({ map, data, k, memberCount }) {
  const size =
    map.kind === 'grid' ? `${map.width} × ${map.height} grid` : counted(map.points.length, 'place');
  const parts = [counted(data.groups.length, 'group'), `k = ${k}`, counted(memberCount, 'member')];
  const view = data.sensors.length > 1 ? `${data.sensors.length} sensors` : data.sensors[0].label;
  return [...parts, view, size].map((part) => part.replaceAll(' ', '\u00a0')).join('\u00a0· ');
}

/** @param {Model} model */
function start(model) {
  let requested = false;
  /** @type {number | null} When the last picture was drawn, while things move. */
  let drawnAt = null;
  const state = new State(model, request);
  const [stage, timeline, sidebar] = [new Stage(state), new Timeline(state), new Sidebar(state)];
  const switches = model.timetables.map(({ name }, index) => {
    return button('', () => state.showTimetable(index), name);
  });

  function request() {
    if (!requested) requestAnimationFrame(draw);
    requested = true;
    document.body.dataset.state = 'busy';
  }

  /** @param {number} now */
  function draw(now) {
    requested = false;
    const seconds = drawnAt === null ? 0 : Math.min((now - drawnAt) / 1000, 0.25);
    if (state.playing) state.advance(seconds);
    const moving = stage.draw(seconds) || state.playing;
    timeline.draw();
    sidebar.draw();
    switches.forEach((each, i) => setPressed(each, model.timetables[i] === state.timetable));
    drawnAt = moving ? now : null;
    if (moving) request();
    else document.body.dataset.state = 'still';
  }

  setText(element('summary'), summarise(model));
  element('tracks').append(...switches);
  element('tracks').hidden = switches.length < 2;
  const help = element('help', HTMLDialogElement);
  element('open-help').addEventListener('click', () => help.showModal());
  element('close-help').addEventListener('click', () => help.close());
  listenToPointer(stage);
  listenToKeys(stage);
  setText(element('status'), '');
}

try {
  start(new Model(await unpack(element('data').textContent ?? '')));
} catch (error) {
  setText(element('status'), `The plan cannot be shown: ${error}. The page needs a browser from 2023 or later.`);
  throw error;
}
