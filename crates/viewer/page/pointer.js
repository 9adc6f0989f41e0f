// Mouse and touch on the map: drag, pinch, wheel, click and hover.

import { element, setText } from './dom.js';

/** @import { Stage } from './stage.js' */

/** Pixels that a press may wander and still be a click. */
const CLICK_SLACK = 5;

/** @param {Stage} stage */
export function listenToPointer(stage) {
  const { canvas, state } = stage;
  /** @type {Map<number, [number, number]>} */
  const pressed = new Map();
  let dragging = false;

  canvas.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, [event.offsetX, event.offsetY]);
    dragging = pressed.size > 1;
  });

  canvas.addEventListener('pointermove', (event) => {
    const [x, y] = [event.offsetX, event.offsetY];
    const before = pressed.get(event.pointerId);
    if (!before) return describe(stage, x, y);
    dragging ||= Math.hypot(x - before[0], y - before[1]) > CLICK_SLACK;
    if (!dragging) return;
    setText(element('tip'), '');
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      const was = Math.hypot(before[0] - other[0], before[1] - other[1]);
      const is = Math.hypot(x - other[0], y - other[1]);
      if (was > 0) stage.zoom(is / was, (x + other[0]) / 2, (y + other[1]) / 2);
    }
    stage.pan((x - before[0]) / pressed.size, (y - before[1]) / pressed.size);
    pressed.set(event.pointerId, [x, y]);
  });

  canvas.addEventListener('pointerup', (event) => {
    if (!pressed.delete(event.pointerId) || dragging) return;
    const member = stage.memberAt(event.offsetX, event.offsetY);
    const group = member === null ? null : state.model.groupOf(member);
    // The first click chooses the group, the second the member.
    state.select(group, group === state.group ? member : null);
    setText(element('tip'), '');
  });

  canvas.addEventListener('pointercancel', (event) => pressed.delete(event.pointerId));
  canvas.addEventListener('pointerleave', () => setText(element('tip'), ''));

  canvas.addEventListener(
    'wheel',
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      // A pinch on a touchpad arrives as a slow wheel with the control key.
      stage.zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), event.offsetX, event.offsetY);
    },
    { passive: false },
  );
}

/**
 * Says what is under the pointer.
 * @param {Stage} stage
 * @param {number} x
 * @param {number} y
 */
function describe(stage, x, y) {
  const { model, timetable, step, layers } = stage.state;
  const { groups } = model.data;
  const member = stage.memberAt(x, y);
  const spot = model.spotAt(...stage.camera.toMap(x, y));
  let text = '';
  if (member !== null) {
    const role = model.role(member, step);
    const who = `${groups[model.groupOf(member)].name}, ${role === 'unknown' ? '' : `${role} `}`;
    text = `${who}member #${member}: ${model.describe(timetable.spot(member, step))}`;
    const activity = model.day?.activity(model.groupOf(member), step);
    if (activity) text += `; ${activity}`;
  } else if (spot !== null) {
    const owner = layers.zones ? stage.ground.zones?.owners[spot] : 0;
    text = model.describe(spot) + (owner ? `, zone of ${groups[owner - 1].name}` : '');
  }
  stage.canvas.style.cursor = member === null ? '' : 'pointer';
  setText(element('tip'), text);
}
