// The playback controls, and the chart of candidate positions that serves as their slider.

import { context, counted, element, figure, setText } from './dom.js';
import { SPEEDS } from './state.js';

/** @import { State } from './state.js' */

export class Timeline {
  /** @param {State} state */
  constructor(state) {
    this.state = state;
    this.slider = element('scrub', HTMLInputElement);
    this.speed = element('speed', HTMLSelectElement);
    this.chart = element('chart', HTMLCanvasElement);
    this.counts = state.timetable.fewest;
    this.drawn = '';
    this.size = { width: 1, height: 1 };
    new ResizeObserver(([{ contentRect }]) => {
      this.size = { width: contentRect.width, height: contentRect.height };
      state.changed();
    }).observe(this.chart);

    this.slider.max = String(state.model.lastStep);
    this.slider.addEventListener('input', () => state.seek(this.slider.valueAsNumber));
    this.speed.append(...SPEEDS.map((speed) => new Option(`${counted(speed, 'step')}/s`)));
    this.speed.addEventListener('change', () => state.setSpeed(this.speed.selectedIndex));
    element('play').addEventListener('click', () => state.togglePlay());
    element('first').addEventListener('click', () => state.seek(0));
    element('back').addEventListener('click', () => state.seek(state.step - 1));
    element('forward').addEventListener('click', () => state.seek(state.step + 1));
    element('last').addEventListener('click', () => state.seek(Infinity));
    setText(element('last-step'), figure(state.model.lastStep));
  }

  draw() {
    const { state } = this;
    const { timetable, group, model } = state;
    const key = JSON.stringify([timetable.name, group, this.size, devicePixelRatio]);
    if (key !== this.drawn) {
      this.drawn = key;
      this.counts = group === null ? timetable.fewest : timetable.candidates(group);
      this.drawChart();
    }
    this.slider.valueAsNumber = state.step;
    const speed = SPEEDS.indexOf(state.speed);
    if (this.speed.selectedIndex !== speed) this.speed.selectedIndex = speed;
    const [play, action] = [element('play'), state.playing ? 'Pause' : 'Play'];
    if (play.ariaLabel !== action) play.ariaLabel = action;
    setText(element('step'), figure(state.step));
    const whose = group === null ? 'fewest of any group' : model.data.groups[group].name;
    setText(element('whose'), whose);
    const count = this.counts[Math.min(state.step, timetable.makespan)];
    setText(element('candidates'), `${count} of ${model.k}`);
    element('candidates').classList.toggle('warning', count < model.k);
  }

  /** Each column of pixels shows the lowest count of the steps it covers, so no dip is lost. */
  drawChart() {
    const { state, counts } = this;
    const { width, height } = this.size;
    const { k, lastStep } = state.model;
    const pen = context(this.chart, width, height);
    /** @param {number} x */
    const stepAt = (x) => Math.min(Math.round((x / width) * lastStep), counts.length - 1);
    const top = 7;
    for (let x = 0; x < width; x++) {
      const count = counts.subarray(stepAt(x), stepAt(x + 1) + 1).reduce((a, b) => Math.min(a, b));
      const y = Math.round(height - (count / k) * (height - top));
      pen.fillStyle = count < k ? '#fbd9a5' : '#dce7f5';
      pen.fillRect(x, y, 1, height - y);
      pen.fillStyle = count < k ? '#b45309' : '#5b87bd';
      pen.fillRect(x, y, 1, 2);
    }
    pen.fillStyle = '#d1002f';
    for (const { step } of state.timetable.faults) {
      pen.fillRect((step / Math.max(lastStep, 1)) * (width - 3), 0, 3, 12);
    }
  }
}
