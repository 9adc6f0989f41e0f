// Draws what moves or belongs to a member: views, paths, goals, events, members and violations.

import { context } from './dom.js';

/** @import { Camera } from './camera.js' */
/** @import { Role, Timetable } from './model.js' */
/** @import { State } from './state.js' */

/** With more members than this, a path shows only its next steps until its group is selected. */
const CROWD = 120;
const CROWD_STEPS = 8;
const INK = '#111827';
const ALARM = '#d1002f';
const STALL = '#b45309';

/** One picture of the members. */
export class Figures {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {State} state
   * @param {Camera} camera
   */
  constructor(canvas, state, camera) {
    this.pen = context(canvas, camera.width, camera.height);
    this.state = state;
    this.model = state.model;
    this.camera = camera;
    this.left = camera.left;
    this.top = camera.top;
    this.scale = camera.scale;
    const crowded = this.model.memberCount > CROWD;
    this.radius = Math.max(this.scale * 0.38, crowded ? 2.5 : 4.5);
    this.horizon = crowded && state.subjects.length === 0 ? CROWD_STEPS : Infinity;
  }

  draw() {
    const { state, model } = this;
    const everybody = Array.from({ length: model.memberCount }, (_, member) => member);
    const chosen = everybody.filter((member) => state.emphasis(model.groupOf(member)) === 1);
    const others = everybody.filter((member) => state.emphasis(model.groupOf(member)) < 1);
    this.pen.lineJoin = 'round';
    if (state.layers.views) this.each(everybody, this.drawView);
    if (state.layers.paths) this.each(chosen, this.drawPaths);
    if (state.layers.goals) this.each(chosen, this.drawGoal);
    this.pen.font = `600 ${Math.round(this.radius * this.digitSize())}px system-ui, sans-serif`;
    this.pen.textAlign = 'center';
    this.pen.textBaseline = 'middle';
    if (model.day) this.each(everybody, this.drawEvent);
    this.each([...others, ...chosen], this.drawMember);
    this.each(everybody.filter((member) => member % model.k === 0), this.drawVehicle);
    this.drawFaults();
  }

  /** The height of a group's number, as a share of a member's radius. */
  digitSize() {
    return [1.2, 1.05, 0.85, 0.7, 0.55][String(this.model.data.groups.length - 1).length - 1];
  }

  /**
   * Calls `draw` for each member, with the pen set to its group's colour and emphasis.
   * @param {number[]} members
   * @param {(member: number, group: number) => void} draw
   */
  each(members, draw) {
    for (const member of members) {
      const group = this.model.groupOf(member);
      this.pen.fillStyle = this.pen.strokeStyle = this.model.colours(group).fill;
      this.pen.globalAlpha = this.state.emphasis(group);
      draw.call(this, member, group);
    }
  }

  /**
   * @param {number} spot
   * @returns {[number, number]}
   */
  place(spot) {
    const { model, scale } = this;
    return [this.left + model.x(spot) * scale, this.top + model.y(spot) * scale];
  }

  /**
   * @param {number} member
   * @returns {[number, number]}
   */
  position(member, timetable = this.state.timetable) {
    const [x, y] = this.model.point(timetable, member, this.state.time);
    return [this.left + x * this.scale, this.top + y * this.scale];
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} radius
   */
  circle(x, y, radius) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
  }

  /**
   * @param {number} member
   * @param {number} group
   */
  drawView(member, group) {
    const { pen, model, scale, state } = this;
    const { sensor } = model.data.groups[group];
    const { square } = model.data.sensors[sensor];
    if (square === 0) return;
    pen.globalAlpha *= 0.2;
    if (square !== null) {
      const [x, y] = model.point(state.timetable, member, state.time);
      const [x0, y0] = [Math.max(x - square - 0.5, 0), Math.max(y - square - 0.5, 0)];
      const width = Math.min(x + square + 0.5, model.map.width) - x0;
      const height = Math.min(y + square + 0.5, model.map.height) - y0;
      pen.fillRect(this.left + x0 * scale, this.top + y0 * scale, width * scale, height * scale);
      return;
    }
    const centre = state.timetable.spot(member, Math.round(state.time));
    pen.beginPath();
    for (const [offset, length] of model.shapes[sensor].get(centre) ?? []) {
      if (model.map.kind === 'grid') {
        const [x, y] = this.place(centre + offset);
        pen.rect(x - scale / 2, y - scale / 2, length * scale, scale);
        continue;
      }
      for (let i = 0; i < length; i++) {
        const [x, y] = this.place(centre + offset + i);
        pen.moveTo(x, y);
        pen.arc(x, y, this.radius * 1.7, 0, 2 * Math.PI);
      }
    }
    pen.fill();
  }

  /**
   * Draws the way ahead and, for a selected group, the same member in the other plan.
   * @param {number} member
   */
  drawPaths(member) {
    const { pen, state, model } = this;
    const selected = state.subjects.length > 0;
    const real = model.role(member, state.step) === 'real';
    const width = Math.max(1, Math.min(this.scale * 0.09, 4));
    const other = model.timetables.find((timetable) => timetable !== state.timetable);
    if (selected && other) {
      pen.lineWidth = Math.max(width * 0.7, 1.25);
      pen.setLineDash([4, 4]);
      this.trace(other, member, Infinity);
      this.circle(...this.position(member, other), this.radius);
      pen.stroke();
      pen.setLineDash([]);
    }
    pen.globalAlpha = real || selected ? 0.9 : 0.5;
    pen.lineWidth = real ? width * 1.5 + 1.5 : width + (selected ? 1 : 0);
    const legEnd = model.day?.legEnd(model.groupOf(member), state.step) ?? Infinity;
    this.trace(state.timetable, member, Math.min(this.horizon, legEnd - state.step));
  }

  /**
   * @param {Timetable} timetable
   * @param {number} member
   * @param {number} steps
   */
  trace(timetable, member, steps) {
    const { pen, state, model } = this;
    const path = timetable.paths[member];
    const last = Math.min(path.length - 1, state.step + steps);
    if (last <= state.step) return;
    // From the far end, so that dashes stand still while the member moves.
    pen.beginPath();
    pen.moveTo(...this.place(path[last]));
    const isGrid = model.map.kind === 'grid';
    const skip = isGrid ? Math.max(1, Math.floor(2 / this.scale)) : 1;
    for (let step = last - 1 - ((last - 1) % skip); step > state.step; step -= skip) {
      const straight = skip === 1 && path[step + 1] - path[step] === path[step] - path[step - 1];
      if (!(isGrid && straight)) pen.lineTo(...this.place(path[step]));
    }
    pen.lineTo(...this.position(member, timetable));
    pen.stroke();
  }

  /** @param {number} member */
  drawGoal(member) {
    const [x, y] = this.place(this.model.goal(member, this.state.step));
    const half = Math.max(this.radius * (this.scale < 8 ? 0.7 : 1.05), 2);
    this.pen.lineWidth = Math.max(1, Math.min(this.scale * 0.07, 3));
    this.pen.strokeRect(x - half, y - half, 2 * half, 2 * half);
  }

  /**
   * @param {number} member
   * @param {number} group
   */
  drawEvent(member, group) {
    const { pen, model, state } = this;
    const activity = model.day?.activity(group, state.step);
    if (!activity) return;
    const [x, y] = this.position(member);
    if (activity === 'stalled') {
      pen.strokeStyle = STALL;
      pen.lineWidth = Math.max(1.5, this.radius * 0.3);
      this.circle(x, y, this.radius * 1.45);
      pen.stroke();
      return;
    }
    // Each member is joined to its two nearest, which draws the whole row.
    const points = model.membersOf(group).map((other) => this.position(other));
    points.sort(([a, b], [c, d]) => Math.hypot(a - x, b - y) - Math.hypot(c - x, d - y));
    pen.globalAlpha *= 0.25;
    pen.lineWidth = this.radius * 3.4;
    pen.lineCap = 'round';
    pen.beginPath();
    for (const point of points.slice(1, 3)) {
      pen.moveTo(x, y);
      pen.lineTo(...point);
    }
    pen.stroke();
    pen.lineCap = 'butt';
  }

  /**
   * In a day the vehicle is drawn apart from its members, since it walks along their row.
   * @param {number} _member
   * @param {number} group
   */
  drawVehicle(_member, group) {
    const path = this.model.day?.vehicles[group];
    if (!path?.length) return;
    const [x, y] = this.model.pointOn(path, this.state.time);
    this.drawDisc(group, [this.left + x * this.scale, this.top + y * this.scale], 'real', false);
  }

  /**
   * @param {number} member
   * @param {number} group
   */
  drawMember(member, group) {
    const role = this.model.day?.vehicles[group].length ? 'mock' : this.model.role(member);
    this.drawDisc(group, this.position(member), role, member === this.state.member);
  }

  /**
   * @param {number} group
   * @param {[number, number]} centre
   * @param {Role} role
   * @param {boolean} ringed
   */
  drawDisc(group, [x, y], role, ringed) {
    const { pen, model, camera, state } = this;
    const selected = state.group === group;
    const radius = selected ? Math.max(this.radius, 6) : this.radius;
    if (x < -radius || y < -radius || x > camera.width + radius || y > camera.height + radius) return;
    const { fill, text } = model.colours(group);
    this.circle(x, y, radius);
    if (role === 'mock') pen.fillStyle = '#fff';
    pen.fill();
    if (role !== 'unknown' || radius > 4) {
      pen.strokeStyle = { real: INK, mock: fill, unknown: 'rgb(17 24 39 / 0.4)' }[role];
      pen.lineWidth = role === 'unknown' ? 1 : Math.max(1.25, radius * 0.18);
      pen.stroke();
    }
    if (this.radius * this.digitSize() >= 7) {
      pen.fillStyle = role === 'mock' ? INK : text;
      pen.fillText(String(group), x, y + radius * 0.06);
    }
    if (ringed) {
      pen.strokeStyle = INK;
      pen.lineWidth = 1.5;
      this.circle(x, y, radius * 1.2 + 3);
      pen.stroke();
    }
  }

  /** Rings the members of each violation at this step, and joins them. */
  drawFaults() {
    const { pen, state } = this;
    pen.globalAlpha = 1;
    pen.strokeStyle = ALARM;
    pen.lineWidth = 2.5;
    const ring = this.radius * 1.25 + 3;
    for (const fault of state.timetable.faults) {
      if (fault.step !== state.step) continue;
      const points = fault.members.map((member) => this.position(member));
      for (const [x, y] of points) {
        this.circle(x, y, ring);
        pen.stroke();
      }
      if (points.length < 2) continue;
      const [[x, y], [toX, toY]] = points;
      const part = ring / Math.hypot(toX - x, toY - y);
      if (part >= 0.5) continue;
      pen.beginPath();
      pen.moveTo(x + (toX - x) * part, y + (toY - y) * part);
      pen.lineTo(toX - (toX - x) * part, toY - (toY - y) * part);
      pen.stroke();
    }
  }
}
