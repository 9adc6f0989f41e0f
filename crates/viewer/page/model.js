// What the page knows: where everybody is at any time, and what the observer can count.

import { accumulate } from './data.js';
import { Day } from './day.js';

/** @import { Payload, Track } from './data.js' */

/** @typedef {'real' | 'mock' | 'unknown'} Role */

/** One plan, with its costs and its counts of candidate positions. */
export class Timetable {
  /**
   * @param {Track} track
   * @param {number} k
   */
  constructor(track, k) {
    this.name = track.name;
    this.faults = track.faults;
    this.moreFaults = track.moreFaults;
    this.k = k;
    this.paths = track.paths.map(accumulate);
    this.costs = this.paths.map((path) => path.length - 1);
    this.soc = this.costs.reduce((sum, cost) => sum + cost, 0);
    this.makespan = this.costs.reduce((most, cost) => Math.max(most, cost), 0);
    /** For each step, the fewest candidate positions that any group has. */
    this.fewest = new Uint16Array(this.makespan + 1).fill(k);
    /** For each group, the fewest candidate positions that it ever has. */
    this.lowest = new Uint16Array(this.paths.length / k).fill(k);
    for (let group = 0; group < this.lowest.length; group++) {
      this.candidates(group).forEach((count, step) => {
        this.fewest[step] = Math.min(this.fewest[step], count);
        this.lowest[group] = Math.min(this.lowest[group], count);
      });
    }
  }

  /**
   * @param {number} member
   * @param {number} step
   */
  spot(member, step) {
    const path = this.paths[member];
    return path[Math.min(step, path.length - 1)];
  }

  /**
   * The number of different spots that a group's members stand on, at each step.
   * @param {number} group
   */
  candidates(group) {
    const paths = this.paths.slice(group * this.k, (group + 1) * this.k);
    const last = paths.reduce((most, path) => Math.max(most, path.length - 1), 0);
    const counts = new Uint16Array(this.makespan + 1);
    for (let step = 0; step <= last; step++) {
      const spots = new Set();
      for (const path of paths) spots.add(path[Math.min(step, path.length - 1)]);
      counts[step] = spots.size;
    }
    return counts.fill(counts[last], last);
  }
}

export class Model {
  /** @param {Payload} data */
  constructor(data) {
    this.data = data;
    this.map = data.map;
    this.k = data.k;
    this.memberCount = data.goals.length;
    this.timetables = data.tracks.map((track) => new Timetable(track, data.k));
    this.day = data.day && new Day(data.day);
    this.lastStep =
      this.day?.lastStep ?? Math.max(...this.timetables.map((timetable) => timetable.makespan));
    /** Spots in a row of a grid. */
    this.stride = data.map.width + 1;
    this.spotCount =
      data.map.kind === 'grid' ? this.stride * (data.map.height + 1) : data.map.points.length;
    this.floor = new Uint8Array(this.spotCount);
    if (data.map.kind === 'grid') {
      const ends = accumulate(data.map.floor);
      for (let i = 0; i < ends.length; i += 2) this.floor.fill(1, ends[i], ends[i + 1]);
    }
    /** What each spot that is a station is called. */
    this.stations = new Map(data.stations.map(([spot, label, name]) => [spot, { label, name }]));
    /** For each sensor, the runs that it senses from each spot. */
    this.shapes = data.sensors.map(({ spots, shapes, shapeOf }) => {
      return new Map(Array.from(accumulate(spots), (spot, i) => [spot, shapes[shapeOf[i]]]));
    });
  }

  /** @param {number} spot */
  x(spot) {
    return this.map.kind === 'grid' ? (spot % this.stride) + 0.5 : this.map.points[spot][0];
  }

  /** @param {number} spot */
  y(spot) {
    const { map } = this;
    return map.kind === 'grid' ? Math.floor(spot / this.stride) + 0.5 : map.points[spot][1];
  }

  /**
   * Where a member is at a time that may lie between steps.
   * @param {Timetable} timetable
   * @param {number} member
   * @param {number} time
   * @returns {[number, number]}
   */
  point(timetable, member, time) {
    return this.pointOn(timetable.paths[member], time);
  }

  /**
   * @param {Int32Array} path
   * @param {number} time
   * @returns {[number, number]}
   */
  pointOn(path, time) {
    const step = Math.floor(time);
    const [from, to] = [step, step + 1].map((at) => path[Math.min(at, path.length - 1)]);
    const [x, y, part] = [this.x(from), this.y(from), time - step];
    return [x + (this.x(to) - x) * part, y + (this.y(to) - y) * part];
  }

  /**
   * The cell or vertex under a point of the map.
   * @param {number} x
   * @param {number} y
   */
  spotAt(x, y) {
    const { map } = this;
    if (map.kind === 'roadmap') {
      const vertex = map.points.findIndex(([px, py]) => Math.hypot(px - x, py - y) < 0.5);
      return vertex < 0 ? null : vertex;
    }
    const inside = x >= 0 && y >= 0 && x < map.width && y < map.height;
    return inside ? Math.floor(y) * this.stride + Math.floor(x) : null;
  }

  /** @param {number} spot */
  label(spot) {
    const { map } = this;
    if (map.kind === 'roadmap') return map.names[spot] ?? `vertex ${spot}`;
    const [x, y] = [spot % this.stride, Math.floor(spot / this.stride)];
    if (x === map.width || y === map.height) return 'off the map';
    return this.floor[spot] ? `(${x},${y})` : `(${x},${y}), a wall`;
  }

  /**
   * The label of a spot, with its name and class if it is a station.
   * @param {number} spot
   */
  describe(spot) {
    const station = this.stations.get(spot);
    return [...new Set([this.label(spot), station?.name, station?.label])].filter(Boolean).join(', ');
  }

  /** @param {number} member */
  groupOf(member) {
    return Math.floor(member / this.k);
  }

  /** @param {number} group */
  membersOf(group) {
    return Array.from({ length: this.k }, (_, index) => group * this.k + index);
  }

  /** @param {number} group */
  colours(group) {
    const [fill, text] = this.data.palette[group % this.data.palette.length];
    return { fill, text };
  }

  /**
   * Where a member is bound: its goal, or in a day its next row or station.
   * @param {number} member
   * @param {number} step
   */
  goal(member, step) {
    if (!this.day) return this.data.goals[member];
    return this.timetables[0].spot(member, this.day.legEnd(this.groupOf(member), step));
  }

  /**
   * In a day, the real member is the one whose place the vehicle holds at `step`.
   * @param {number} member
   * @returns {Role}
   */
  role(member, step = 0) {
    const path = this.day?.vehicles[this.groupOf(member)];
    if (path?.length) {
      const spot = path[Math.min(step, path.length - 1)];
      return this.timetables[0].spot(member, step) === spot ? 'real' : 'mock';
    }
    const { real } = this.data.groups[this.groupOf(member)];
    if (real === null) return 'unknown';
    return real === member % this.k ? 'real' : 'mock';
  }
}
