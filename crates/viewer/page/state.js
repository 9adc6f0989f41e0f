// What the user has chosen, and every action that changes it.

/** @import { Model } from './model.js' */

/** Steps in a second. */
export const SPEEDS = [0.5, 1, 2, 4, 8, 16, 32, 64, 128, 256];

/** @typedef {'paths' | 'goals' | 'views' | 'zones' | 'classes'} Layer */

export class State {
  /**
   * @param {Model} model
   * @param {() => void} changed Called after every action.
   */
  constructor(model, changed) {
    this.model = model;
    this.changed = changed;
    /** In steps; between two while playing. */
    this.time = 0;
    this.playing = false;
    /** At first a plan takes up to about a minute to play, and a day is slow enough to follow. */
    const wanted = model.day ? 4 : Math.max(2, model.lastStep / 60);
    this.speed = SPEEDS.find((speed) => speed >= wanted) ?? 256;
    const invalid = model.timetables.find((timetable) => timetable.faults.length > 0);
    this.timetable = invalid ?? model.timetables[model.timetables.length - 1];
    /** @type {number | null} */
    this.group = null;
    /** @type {number | null} One member of the selected group. */
    this.member = null;
    /** @type {number | null} An index into the timetable's faults. */
    this.fault = null;
    /** Whether the camera keeps the selection in sight. */
    this.following = false;
    /** @type {Record<Layer, boolean>} */
    this.layers = { paths: true, goals: true, views: true, zones: false, classes: true };
  }

  get step() {
    return Math.floor(this.time);
  }

  /** The members that the camera follows. */
  get subjects() {
    if (this.fault !== null) return this.timetable.faults[this.fault].members;
    if (this.member !== null) return [this.member];
    return this.group === null ? [] : this.model.membersOf(this.group);
  }

  /** @param {number} seconds */
  advance(seconds) {
    this.time = Math.min(this.time + seconds * this.speed, this.model.lastStep);
    this.playing = this.time < this.model.lastStep;
  }

  togglePlay() {
    this.playing = !this.playing;
    this.time = this.playing && this.time >= this.model.lastStep ? 0 : this.step;
    this.changed();
  }

  /** @param {number} step */
  seek(step) {
    this.time = Math.max(0, Math.min(step, this.model.lastStep));
    this.playing = false;
    this.changed();
  }

  /** @param {number} index Into `SPEEDS`. */
  setSpeed(index) {
    this.speed = SPEEDS[index] ?? this.speed;
    this.changed();
  }

  /** @param {number} index */
  showTimetable(index) {
    this.timetable = this.model.timetables[index % this.model.timetables.length];
    this.fault = null;
    this.changed();
  }

  /** @param {Layer} layer */
  toggleLayer(layer) {
    this.layers[layer] = !this.layers[layer];
    this.changed();
  }

  /**
   * @param {number | null} group
   * @param {number | null} member
   */
  select(group, member = null) {
    this.group = group;
    this.member = member;
    this.fault = null;
    this.follow(group !== null);
  }

  /** @param {boolean} following */
  follow(following) {
    this.following = following && this.subjects.length > 0;
    this.changed();
  }

  /** @param {number} index */
  showFault(index) {
    const fault = this.timetable.faults[index];
    if (!fault) return;
    this.select(null);
    this.fault = index;
    this.following = true;
    this.seek(fault.step);
  }

  /**
   * How strongly to draw a group: the selection in full, its fleet half-way, the rest faintly.
   * @param {number} group
   */
  emphasis(group) {
    if (this.fault !== null) {
      return this.subjects.some((member) => this.model.groupOf(member) === group) ? 1 : 0.25;
    }
    if (this.group === null || this.group === group) return 1;
    const { groups } = this.model.data;
    const { fleet } = groups[group];
    return fleet !== null && fleet === groups[this.group].fleet ? 0.6 : 0.25;
  }
}
