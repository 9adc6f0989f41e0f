// What a day adds to a plan: orders, shuffles, stalls, and vehicles that change from member to member.

import { accumulate } from './data.js';

/** @import { DayData, EventKind } from './data.js' */

/** @typedef {[number, number][]} Spans First and last steps, in order and without overlap. */

/**
 * The first of `spans` whose first (0) or last (1) step comes after `step`.
 * @param {Spans} spans
 * @param {0 | 1} end
 * @param {number} step
 */
function firstAfter(spans, end, step) {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (spans[middle][end] > step) high = middle;
    else low = middle + 1;
  }
  return low;
}

export class Day {
  /** @param {DayData} data */
  constructor({ lastStep, events, vehicles }) {
    this.lastStep = lastStep;
    this.vehicles = vehicles.map(accumulate);
    /** @type {Record<EventKind, Spans>[]} */
    this.spans = vehicles.map(() => ({ order: [], shuffle: [], stall: [] }));
    for (const [kind, group, from, until] of events) this.spans[group][kind].push([from, until]);
  }

  /**
   * @param {number} group
   * @param {EventKind} kind
   * @param {number} step
   */
  isIn(group, kind, step) {
    const spans = this.spans[group][kind];
    return (spans[firstAfter(spans, 1, step)]?.[0] ?? Infinity) <= step;
  }

  /**
   * What a group is seen to do, or nothing if it only drives.
   * @param {number} group
   * @param {number} step
   */
  activity(group, step) {
    if (this.isIn(group, 'shuffle', step)) return 'shuffling';
    return this.isIn(group, 'stall', step) ? 'stalled' : '';
  }

  /**
   * @param {number} group
   * @param {number} step
   */
  ordersDone(group, step = Infinity) {
    return firstAfter(this.spans[group].order, 1, step);
  }

  /**
   * The next step at which a group reaches a row or completes an order.
   * @param {number} group
   * @param {number} step
   */
  legEnd(group, step) {
    const { order, shuffle } = this.spans[group];
    const row = shuffle[firstAfter(shuffle, 0, step)]?.[0] ?? this.lastStep;
    return Math.min(row, order[firstAfter(order, 1, step)]?.[1] ?? this.lastStep);
  }
}
