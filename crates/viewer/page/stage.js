// The map on the screen: its two canvases, its camera, and the controls that float over it.

import { Camera } from './camera.js';
import { element, setPressed, setText } from './dom.js';
import { Figures } from './figures.js';
import { Ground } from './ground.js';

/** @import { Layer, State } from './state.js' */

/** @type {Layer[]} */
export const LAYERS = ['paths', 'goals', 'views', 'zones', 'classes'];
export const ZOOM_STEP = 1.5;

export class Stage {
  /** @param {State} state */
  constructor(state) {
    this.state = state;
    this.camera = new Camera(state.model.map);
    this.canvas = element('members', HTMLCanvasElement);
    this.ground = new Ground(element('ground', HTMLCanvasElement), state, this.camera);
    /** The selection for which the user has chosen the scale. */
    this.zoomedOn = '';
    this.calm = matchMedia('(prefers-reduced-motion: reduce)');
    new ResizeObserver(([{ contentRect }]) => {
      this.camera.resize(contentRect.width, contentRect.height);
      state.changed();
    }).observe(this.canvas);

    for (const layer of LAYERS) {
      element(layer).addEventListener('click', () => state.toggleLayer(layer));
    }
    const { zones, sensors, stations } = state.model.data;
    element('zones').hidden = zones === null;
    element('classes').hidden = stations.length === 0;
    element('views').hidden = sensors.every((sensor) => sensor.square === 0);
    element('zoom-in').addEventListener('click', () => this.zoom(ZOOM_STEP));
    element('zoom-out').addEventListener('click', () => this.zoom(1 / ZOOM_STEP));
    element('fit').addEventListener('click', () => this.fit());
  }

  /**
   * One member stays followed at the new scale. Several would drift out of sight, so following ends.
   * @param {number} factor
   * @param {number} [x]
   * @param {number} [y]
   */
  zoom(factor, x, y) {
    const { state } = this;
    this.camera.zoom(factor, x, y);
    this.zoomedOn = String(state.subjects);
    state.follow(state.following && state.subjects.length === 1);
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.camera.pan(right, down);
    this.state.follow(false);
  }

  fit() {
    this.camera.fit();
    this.state.follow(false);
  }

  /**
   * The member nearest to a point of the screen, if one is within reach.
   * @param {number} x
   * @param {number} y
   */
  memberAt(x, y) {
    const { model, timetable, time } = this.state;
    const [mapX, mapY] = this.camera.toMap(x, y);
    let [nearest, reach] = [-1, Math.max(0.5, 12 / this.camera.scale)];
    for (let member = 0; member < model.memberCount; member++) {
      const [memberX, memberY] = model.point(timetable, member, time);
      const distance = Math.hypot(memberX - mapX, memberY - mapY);
      if (distance < reach) [nearest, reach] = [member, distance];
    }
    return nearest < 0 ? null : nearest;
  }

  /**
   * @param {number} seconds Since the last picture.
   * @returns {boolean} Whether the camera is still on its way.
   */
  draw(seconds) {
    const { state, camera } = this;
    const { model, timetable, time, subjects } = state;
    let moving = false;
    if (state.following && subjects.length > 0) {
      const points = subjects.map((member) => model.point(timetable, member, time));
      const rate = state.playing ? Math.max(10, state.speed / 2) : 10;
      const part = this.calm.matches ? 1 : 1 - Math.exp(-rate * seconds);
      const keepScale = subjects.length === 1 && this.zoomedOn === String(subjects);
      moving = camera.approach(points, part, keepScale);
    }
    this.ground.draw();
    new Figures(this.canvas, state, camera).draw();
    for (const layer of LAYERS) setPressed(element(layer), state.layers[layer]);
    setText(element('fit'), `${Math.round((camera.scale / camera.wholeScale) * 100)}%`);
    return moving;
  }
}
