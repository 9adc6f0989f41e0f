// Draws what lies under the members: the grid or the roadmap, the zones and the stations.

import { context, setText, element } from './dom.js';
import { Zones } from './zones.js';

/** @import { Camera } from './camera.js' */
/** @import { Grid, Roadmap } from './data.js' */
/** @import { State } from './state.js' */

const WALL = '#aeb7c4';
const LANE = '#aab3c0';
const NAME_INK = '#475569';
const STATION = '#e4dcf7';
const STATION_INK = '#5b4a8a';
const ZONE_OPACITY = 0.36;

/**
 * A colour thinned with white, as the four bytes of a pixel.
 * @param {string} colour
 * @param {number} opacity
 */
function pixel(colour, opacity) {
  const channels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  const bytes = Uint8Array.of(...channels.map((value) => 255 - (255 - value) * opacity), 255);
  return new Uint32Array(bytes.buffer)[0];
}

/** Has a canvas of its own, which is drawn again only when it would differ. */
export class Ground {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {State} state
   * @param {Camera} camera
   */
  constructor(canvas, state, camera) {
    this.canvas = canvas;
    this.state = state;
    this.camera = camera;
    const { data, spotCount } = state.model;
    this.zones = data.zones && new Zones(data.zones, spotCount);
    this.raster = document.createElement('canvas');
    this.drawn = '';
  }

  draw() {
    const { state, camera } = this;
    const zones = state.layers.zones ? this.zones : null;
    zones?.seek(state.step);
    const shown = zones && zones.stored.every > 1 ? zones.frame * zones.stored.every : state.step;
    setText(element('stale'), shown === state.step ? '' : `Zones as at step ${shown}`);

    const { left, top, scale, width, height } = camera;
    const zoneKey = zones && [zones.frame, state.group, state.fault];
    const { classes } = state.layers;
    const key = JSON.stringify([left, top, scale, width, height, devicePixelRatio, zoneKey, classes]);
    if (key === this.drawn) return;
    this.drawn = key;
    const pen = context(this.canvas, width, height);
    const { map } = state.model;
    if (map.kind === 'grid') this.drawGrid(pen, map, zones?.owners);
    else this.drawRoadmap(pen, map, zones?.owners);
    if (classes) this.drawStations(pen);
  }

  /**
   * A tile on each station, with its class and index above it where there is room.
   * @param {CanvasRenderingContext2D} pen
   */
  drawStations(pen) {
    const { model } = this.state;
    const { left, top, scale } = this.camera;
    const { stations } = model.data;
    const points = stations.map(([spot]) => [left + model.x(spot) * scale, top + model.y(spot) * scale]);
    const half = Math.max(2, scale * 0.48);
    // Multiplying lets a zone or a lane show through.
    pen.globalCompositeOperation = 'multiply';
    pen.fillStyle = STATION;
    pen.beginPath();
    for (const [x, y] of points) pen.roundRect(x - half, y - half, 2 * half, 2 * half, half / 2);
    pen.fill();
    pen.globalCompositeOperation = 'source-over';
    const labels = stations.map(([, label]) => label);
    if (scale >= 12) drawNames(pen, labels, points, [-half, -half - 4], STATION_INK);
  }

  /**
   * Paints one pixel for each cell in sight, or for every few of them, and stretches the result.
   * @param {CanvasRenderingContext2D} pen
   * @param {Grid} map
   * @param {Uint16Array | undefined} owners
   */
  drawGrid(pen, map, owners) {
    const { camera, state, raster } = this;
    const { model } = state;
    const { left, top, scale } = camera;
    const [x0, y0] = camera.toMap(0, 0).map((value) => Math.max(0, Math.floor(value)));
    const [right, bottom] = camera.toMap(camera.width, camera.height).map(Math.ceil);
    const [x1, y1] = [Math.min(right, map.width), Math.min(bottom, map.height)];
    if (x1 <= x0 || y1 <= y0) return;

    const skip = Math.max(1, Math.floor(1 / scale));
    const image = new ImageData(Math.ceil((x1 - x0) / skip), Math.ceil((y1 - y0) / skip));
    const pixels = new Uint32Array(image.data.buffer);
    const tints = Uint32Array.from({ length: owners ? model.data.groups.length + 1 : 1 }, (_, i) =>
      i ? pixel(model.colours(i - 1).fill, ZONE_OPACITY * state.emphasis(i - 1)) : pixel(WALL, 0),
    );
    const wall = pixel(WALL, 1);
    const { floor, stride } = model;
    for (let y = y0, at = 0; y < y1; y += skip) {
      for (let spot = y * stride + x0, end = y * stride + x1; spot < end; spot += skip) {
        pixels[at++] = floor[spot] ? tints[owners ? owners[spot] : 0] : wall;
      }
    }
    raster.width = image.width;
    raster.height = image.height;
    raster.getContext('2d')?.putImageData(image, 0, 0);
    pen.imageSmoothingEnabled = scale * devicePixelRatio < 2;
    const [x, y] = [left + x0 * scale, top + y0 * scale];
    const [width, height] = [(x1 - x0) * scale, (y1 - y0) * scale];
    pen.drawImage(raster, x, y, width, height);

    if (scale >= 9) {
      pen.fillStyle = 'rgb(30 41 59 / 0.07)';
      for (let i = 1; i < x1 - x0; i++) pen.fillRect(Math.round(x + i * scale), y, 1, height);
      for (let i = 1; i < y1 - y0; i++) pen.fillRect(x, Math.round(y + i * scale), width, 1);
    }
    if (owners && scale >= 7) this.outlineZones(pen, owners, [x0, y0, x1, y1]);
    pen.strokeStyle = WALL;
    pen.strokeRect(left, top, map.width * scale, map.height * scale);
  }

  /**
   * Draws a line just inside the edge of each zone, which tells it from a view.
   * @param {CanvasRenderingContext2D} pen
   * @param {Uint16Array} owners
   * @param {number[]} cells The first column and row in sight, and the first beyond them.
   */
  outlineZones(pen, owners, [x0, y0, x1, y1]) {
    const { model } = this.state;
    const { left, top, scale } = this.camera;
    const line = scale < 20 ? 1 : 1.5;
    for (let row = y0; row < y1; row++) {
      for (let column = x0; column < x1; column++) {
        const spot = row * model.stride + column;
        const [owner, x, y] = [owners[spot], left + column * scale, top + row * scale];
        if (!owner) continue;
        pen.fillStyle = model.colours(owner - 1).fill;
        pen.globalAlpha = this.state.emphasis(owner - 1);
        if (owners[spot - 1] !== owner) pen.fillRect(x, y, line, scale);
        if (owners[spot + 1] !== owner) pen.fillRect(x + scale - line, y, line, scale);
        if (owners[spot - model.stride] !== owner) pen.fillRect(x, y, scale, line);
        if (owners[spot + model.stride] !== owner) pen.fillRect(x, y + scale - line, scale, line);
      }
    }
    pen.globalAlpha = 1;
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Roadmap} map
   * @param {Uint16Array | undefined} owners
   */
  drawRoadmap(pen, map, owners) {
    const { state, camera } = this;
    const { left, top, scale } = camera;
    const points = map.points.map(([x, y]) => [left + x * scale, top + y * scale]);
    pen.strokeStyle = LANE;
    pen.lineWidth = Math.max(1, Math.min(scale * 0.05, 2));
    for (const [from, to, oneWay] of map.lanes) {
      const [[x, y], [toX, toY]] = [points[from], points[to]];
      pen.beginPath();
      pen.moveTo(x, y);
      pen.lineTo(toX, toY);
      pen.stroke();
      if (oneWay) drawArrow(pen, (x + toX) / 2, (y + toY) / 2, Math.atan2(toY - y, toX - x), scale);
    }
    points.forEach(([x, y], vertex) => {
      if (owners?.[vertex]) {
        pen.save();
        pen.globalAlpha = state.emphasis(owners[vertex] - 1);
        pen.fillStyle = pen.strokeStyle = state.model.colours(owners[vertex] - 1).fill;
        pen.beginPath();
        pen.arc(x, y, Math.max(scale * 0.65, 7), 0, 2 * Math.PI);
        pen.stroke();
        pen.globalAlpha *= ZONE_OPACITY;
        pen.fill();
        pen.restore();
      }
      pen.beginPath();
      pen.arc(x, y, Math.max(1.5, scale * 0.13), 0, 2 * Math.PI);
      pen.fillStyle = '#fff';
      pen.fill();
      pen.stroke();
    });
    if (scale >= 8) drawNames(pen, map.names, points, [6, Math.min(scale * 0.42, 26) + 11], NAME_INK);
  }
}

/**
 * Writes each name at an offset from its place, unless that would cover another name.
 * @param {CanvasRenderingContext2D} pen
 * @param {(string | null)[]} names
 * @param {number[][]} points
 * @param {number[]} offset
 * @param {string} colour
 */
function drawNames(pen, names, points, offset, colour) {
  const [tile, longest] = [12, 160];
  const taken = new Set();
  pen.font = '11px system-ui, sans-serif';
  pen.fillStyle = colour;
  names.forEach((name, vertex) => {
    const [x, y] = [points[vertex][0] + offset[0], points[vertex][1] + offset[1]];
    if (!name || x < -longest || y < 0 || x > pen.canvas.width || y > pen.canvas.height) return;
    const length = Math.ceil(Math.min(pen.measureText(name).width, longest) / tile) + 1;
    const [column, row] = [Math.floor(x / tile), Math.floor(y / tile)];
    const tiles = Array.from({ length }, (_, i) => column + i);
    if (tiles.some((at) => taken.has(`${at},${row}`))) return;
    for (const at of tiles) for (const near of [-1, 0, 1]) taken.add(`${at},${row + near}`);
    pen.fillText(name, x, y, longest);
  });
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number} x
 * @param {number} y
 * @param {number} angle
 * @param {number} scale
 */
function drawArrow(pen, x, y, angle, scale) {
  const size = Math.max(4, Math.min(scale * 0.22, 11));
  pen.beginPath();
  for (const turn of [0, 2.3, -2.3]) {
    pen.lineTo(x + size * Math.cos(angle + turn), y + size * Math.sin(angle + turn));
  }
  pen.fillStyle = '#64748b';
  pen.fill();
}
