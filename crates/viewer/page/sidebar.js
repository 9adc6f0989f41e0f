// The plan's figures, its violations, and the list of groups with the selected one's members.

import { button, counted, element, figure, make, setPressed, setText } from './dom.js';

/** @import { Day } from './day.js' */
/** @import { State } from './state.js' */

export class Sidebar {
  /** @param {State} state */
  constructor(state) {
    this.state = state;
    this.listed = '';
    this.marked = '';
    this.drawnStep = -1;
    /** @type {HTMLElement[]} */
    this.groupRows = [];
    /** @type {HTMLElement[]} */
    this.faultRows = [];
    /** @type {{ member: number, row: HTMLElement, where: HTMLElement, real: HTMLElement }[]} */
    this.memberRows = [];
    this.details = make('div', 'details');
    element('notes').append(...state.model.data.notes.map((note) => make('p', 'note', note)));
    element('follow').addEventListener('click', () => state.follow(!state.following));
    element('clear').addEventListener('click', () => state.select(null));
  }

  draw() {
    const { state } = this;
    const { timetable, model } = state;
    if (this.listed !== timetable.name) {
      this.listed = timetable.name;
      this.listFigures();
      this.listFaults();
      this.listGroups();
    }
    const selection = JSON.stringify([timetable.name, state.group, state.fault]);
    if (this.marked !== selection) {
      this.marked = selection;
      markRow(this.faultRows, state.fault);
      this.listMembers();
      markRow(this.groupRows, state.group);
      element('selection').hidden = state.subjects.length === 0;
    }
    setPressed(element('follow'), state.following);
    for (const { member, row, where, real } of this.memberRows) {
      setPressed(row, member === state.member);
      const ends = [timetable.spot(member, state.step), model.goal(member, state.step)];
      setText(where, ends.map((spot) => model.label(spot)).join(' → '));
      if (model.role(member, state.step) !== 'real') real.remove();
      else if (!real.isConnected) where.after(real);
    }
    if (model.day) this.drawDay(model.day);
  }

  /** @param {Day} day */
  drawDay(day) {
    const { step } = this.state;
    if (this.drawnStep === step) return;
    this.drawnStep = step;
    const done = this.groupRows.map((row, group) => {
      const [orders, activity] = [day.ordersDone(group, step), day.activity(group, step)];
      if (row.lastElementChild) row.lastElementChild.textContent = `${activity} ${figure(orders)}`;
      return orders;
    });
    const sum = (/** @type {number[]} */ counts) => counts.reduce((a, b) => a + b, 0);
    const [now, all] = [sum(done), sum(day.spans.map(({ order }) => order.length))];
    element('figures').replaceChildren(tile('Orders done', now, now), tile('In the day', all, all));
    setText(element('measure'), 'Orders');
  }

  listFigures() {
    const { model, timetable } = this.state;
    const { groups } = model.data;
    const before = model.timetables[0];
    /** @param {number[]} costs */
    const realCost = (costs) =>
      costs.reduce((sum, cost, member) => sum + (model.role(member) === 'real' ? cost : 0), 0);
    const tiles = [
      tile('Sum of costs', timetable.soc, before.soc),
      tile('Makespan', timetable.makespan, before.makespan),
    ];
    const revealed = groups.filter((group) => group.real !== null).length;
    if (revealed > 0) {
      const name = revealed === groups.length ? 'Real cost' : 'Revealed cost';
      tiles.push(tile(name, realCost(timetable.costs), realCost(before.costs)));
    }
    element('figures').replaceChildren(...tiles);

    const faults = timetable.faults.length;
    const thinned = timetable.lowest.filter((count) => count < model.k).length;
    const verdict = element('verdict');
    if (faults > 0) {
      const more = timetable.moreFaults ? 'the first ' : '';
      verdict.className = 'invalid';
      setText(verdict, `Invalid plan: ${more}${counted(faults, 'violation')}`);
    } else if (thinned > 0) {
      verdict.className = 'thinned';
      setText(verdict, `Valid, but candidates meet in ${counted(thinned, 'group')}`);
    } else {
      verdict.className = 'valid';
      setText(verdict, model.k > 1 ? `Valid, with ${model.k} candidates throughout` : 'Valid');
    }
  }

  listFaults() {
    const { state } = this;
    this.faultRows = state.timetable.faults.map(({ step, text }, index) => {
      const when = make('span', 'when', `Step ${figure(step)}`);
      return button('row', () => state.showFault(index), when, make('span', '', text));
    });
    element('faults').replaceChildren(...this.faultRows);
    element('faults').hidden = this.faultRows.length === 0;
  }

  listGroups() {
    const { state } = this;
    const { model, timetable } = state;
    const rows = document.createDocumentFragment();
    this.groupRows = model.data.groups.map(({ name, fleet }, group) => {
      const swatch = make('span', 'swatch', String(group));
      swatch.style.background = model.colours(group).fill;
      swatch.style.color = model.colours(group).text;
      const toggle = () => state.select(state.group === group ? null : group);
      const row = button('row', toggle, swatch, make('span', 'name', name));
      const lowest = timetable.lowest[group];
      if (lowest < model.k) row.append(make('span', 'tag warning', `falls to ${lowest}`));
      if (fleet !== null) row.append(make('span', 'tag', `fleet ${fleet}`));
      const cost = model.membersOf(group).reduce((sum, member) => sum + timetable.costs[member], 0);
      row.append(make('span', 'cost', figure(cost)));
      return rows.appendChild(row);
    });
    element('groups').replaceChildren(rows);
  }

  listMembers() {
    const { state, details } = this;
    const { model, timetable, group } = state;
    this.memberRows = [];
    details.remove();
    if (group === null) return;
    const { label } = model.data.sensors[model.data.groups[group].sensor];
    details.replaceChildren(make('p', '', `View: ${label}`));
    for (const member of model.membersOf(group)) {
      const where = make('span', 'name');
      const toggle = () => state.select(group, state.member === member ? null : member);
      const row = button('row', toggle, make('span', 'when', `#${member}`), where);
      if (!model.day) row.append(make('span', 'cost', figure(timetable.costs[member])));
      details.append(row);
      this.memberRows.push({ member, row, where, real: make('span', 'tag real', 'real') });
    }
    this.groupRows[group].after(details);
  }
}

/**
 * @param {string} name
 * @param {number} value
 * @param {number} before The same figure before refinement.
 */
function tile(name, value, before) {
  const shown = make('dd', '', figure(value));
  const sign = value < before ? '−' : '+';
  if (value !== before) shown.append(make('small', '', sign + figure(Math.abs(value - before))));
  return make('div', '', make('dt', '', name), shown);
}

/**
 * Marks one row, and scrolls its list, but not the page, until it shows.
 * @param {HTMLElement[]} rows
 * @param {number | null} chosen
 */
function markRow(rows, chosen) {
  rows.forEach((row, index) => setPressed(row, index === chosen));
  const row = chosen === null ? undefined : rows[chosen];
  const list = row?.parentElement;
  if (!row || !list) return;
  const below = row.offsetTop + row.offsetHeight - list.clientHeight;
  if (list.scrollTop > row.offsetTop || list.scrollTop < below) list.scrollTop = row.offsetTop;
}
