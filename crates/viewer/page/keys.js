// The keyboard. The help dialog in page.html lists the same keys.

import { element } from './dom.js';
import { LAYERS, ZOOM_STEP } from './stage.js';
import { SPEEDS } from './state.js';

/** @import { Stage } from './stage.js' */

const PAN_PIXELS = 60;

/**
 * The next or previous of `count` things, starting from none and wrapping round.
 * @param {number | null} current
 * @param {number} count
 * @param {boolean} backwards
 */
function cycle(current, count, backwards) {
  return backwards ? ((current ?? 0) + count - 1) % count : ((current ?? -1) + 1) % count;
}

/** @param {Stage} stage */
export function listenToKeys(stage) {
  const { state } = stage;
  const { model } = state;
  const help = element('help', HTMLDialogElement);
  /** @type {Record<string, (shift: boolean) => void>} */
  const actions = {
    ' ': () => state.togglePlay(),
    arrowright: (shift) => state.seek(state.step + (shift ? 10 : 1)),
    arrowleft: (shift) => state.seek(state.step - (shift ? 10 : 1)),
    home: () => state.seek(0),
    end: () => state.seek(Infinity),
    arrowup: () => state.setSpeed(SPEEDS.indexOf(state.speed) + 1),
    arrowdown: () => state.setSpeed(SPEEDS.indexOf(state.speed) - 1),
    '+': () => stage.zoom(ZOOM_STEP),
    '=': () => stage.zoom(ZOOM_STEP),
    '-': () => stage.zoom(1 / ZOOM_STEP),
    0: () => stage.fit(),
    w: () => stage.pan(0, PAN_PIXELS),
    a: () => stage.pan(PAN_PIXELS, 0),
    s: () => stage.pan(0, -PAN_PIXELS),
    d: () => stage.pan(-PAN_PIXELS, 0),
    g: (shift) => state.select(cycle(state.group, model.data.groups.length, shift)),
    v: (shift) => state.showFault(cycle(state.fault, state.timetable.faults.length, shift)),
    f: () => state.follow(!state.following),
    r: () => state.showTimetable(model.timetables.indexOf(state.timetable) + 1),
    escape: () => state.select(null),
    '?': () => help.showModal(),
  };
  LAYERS.forEach((layer, index) => (actions[index + 1] = () => state.toggleLayer(layer)));

  // A click leaves no focus on its button, so that the space bar goes on meaning play.
  document.addEventListener('click', ({ target, detail }) => {
    if (detail > 0 && target instanceof Element) target.closest('button')?.blur();
  });
  document.addEventListener('keydown', (event) => {
    const key = event.key.toLowerCase();
    if (help.open || event.ctrlKey || event.metaKey || event.altKey) return;
    if (key === ' ' && event.target instanceof HTMLButtonElement) return;
    if (!Object.hasOwn(actions, key)) return;
    event.preventDefault();
    actions[key](event.shiftKey);
  });
}
